/* A co-simulation FMU with the user's parameters applied, which can serve as the reference in place
 * of a recording or a stream. Opening a model reads its description and runs none of its code.
 * host.h and instance.h run it. */
#ifndef SKORO_MODEL_MODEL_H
#define SKORO_MODEL_MODEL_H

#include "settings.h"

typedef struct {
    char *path;
    ModelDescription description;
    char *binary; /* the path of the shared library within the archive */
    Settings settings;
    Contents contents; /* the variables, as the channels of a recording */
} Model;

/* `parameters` maps names to strings or lists of strings, and may be null. */
Model *model_open(const char *path, json_t *parameters, Problem *problem);

void model_close(Model *model);

/* The step in seconds that the model asks for, or NaN if it asks for none. */
double model_preferred_step(const Model *model);

/* Rounds a step down to a multiple of the model's fixed internal step, if it has one, but not to 0.
 * After any other step, the model's outputs would belong to another time than the step's end. */
double model_allowed_step(const Model *model, double step);

/* The start time of the model's default experiment, which is 0 if it names none. */
double model_start_time(const Model *model);

/* Whether the time lies within the default experiment. One that names no times has them all. */
bool model_experiment_has(const Model *model, double time);

#endif
