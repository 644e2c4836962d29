/* The keys of a reference that is a model: an FMU that skoro runs on the system's inputs. */
#ifndef SKORO_MODEL_CONFIG_H
#define SKORO_MODEL_CONFIG_H

#include "keys.h"

typedef struct {
    char *path;         /* null unless the stream is a model */
    double step;        /* in seconds, or NaN if not given */
    double start_time;  /* the model's time at a run's first sample, or NaN if not given */
    json_t *parameters; /* maps names to texts, or to lists of texts; may be null */
    json_t *inputs;     /* maps the model's inputs to the system's signals; may be null */
    double timeout;     /* seconds for which the model may fail to answer */
    size_t max_memory;  /* in bytes */
} ModelConfig;

extern const ValueType AS_PARAMETERS, AS_INPUTS;

ModelConfig model_config_default(void);
void model_config_free(ModelConfig *model);

/* Adds an option's NAME=TEXT to `parameters` or `inputs`. Returns false if it has another form. */
bool model_config_put(json_t **map, const char *assignment);

#endif
