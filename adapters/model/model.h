/* A co-simulation FMU with its parameters. Opening one runs none of its code. */
#ifndef SKORO_MODEL_H
#define SKORO_MODEL_H

#include "settings.h"

typedef struct {
    char *path;
    Description description;
    char *binary; /* its path in the archive */
    Settings settings;
    Contents contents; /* as if it were a recording */
} Model;

/* `parameters` maps names to texts or lists of them, and may be null. */
Model *model_open(const char *path, json_t *parameters, Problem *problem);

/* Takes null. */
void model_close(Model *model);

/* The step that it asks for; or NaN. */
double model_own_step(const Model *model);

#endif
