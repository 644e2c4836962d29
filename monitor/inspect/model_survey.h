/* What `skoro inspect` reports about an FMU: its step, its default experiment and its variables.
 * The survey is JSON, and comes from the model's description without running the model. */
#ifndef SKORO_MODEL_SURVEY_H
#define SKORO_MODEL_SURVEY_H

#include "adapters/model/model.h"

json_t *model_survey(const Model *model);

/* Appends the survey as a table for a person. */
void model_survey_describe(const json_t *survey, Buffer *text);

#endif
