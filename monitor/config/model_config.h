/* The keys of a reference that is an FMU. */
#ifndef SKORO_MODEL_CONFIG_H
#define SKORO_MODEL_CONFIG_H

#include "keys.h"

typedef struct {
    char *path;         /* null unless the stream is a model */
    double step;        /* or NaN */
    json_t *parameters; /* a map of texts, and of lists of them; or null */
    json_t *inputs;     /* from the model's inputs to the system's signals; or null */
    double timeout;
    size_t max_memory;
} ModelConfig;

extern const ValueType AS_PARAMETERS, AS_INPUTS;

ModelConfig model_config_default(void);
void model_config_free(ModelConfig *model);

/* Adds an option's NAME=TEXT to one of the maps. False if it is not of that form. */
bool model_config_put(json_t **map, const char *assignment);

#endif
