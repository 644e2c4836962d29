/* What `skoro inspect` tells of an FMU. */
#ifndef SKORO_MODEL_SURVEY_H
#define SKORO_MODEL_SURVEY_H

#include "adapters/model/model.h"

json_t *model_survey(const Model *model);
void model_survey_describe(const json_t *survey, Buffer *text);

#endif
