/* Checks the user's parameters against a model's description, and keeps the values that they give
 * to its variables. Each worker sets these values before the model's first step. */
#ifndef SKORO_MODEL_SETTINGS_H
#define SKORO_MODEL_SETTINGS_H

#include "adapters/base/json.h"
#include "channels.h"

typedef struct {
    const ModelVariable *variable;
    double *numbers; /* one for each element; null for a string variable */
    char *text;
} Setting;

/* A zeroed list is valid and empty. */
typedef struct {
    Setting *items;
    size_t count;
} Settings;

/* Applies the structural parameters, and resolves every array dimension to a size. Call this first.
 * `parameters` maps names to strings or lists of strings, and may be null. */
bool settings_size_arrays(Settings *settings, json_t *parameters, ModelDescription *description,
                          Problem *problem);
/* Applies all the parameters, once the channels are listed. A name may be one element of an
 * array. */
bool settings_add_values(Settings *settings, json_t *parameters,
                         const ModelDescription *description, const Contents *contents,
                         Problem *problem);
void settings_free(Settings *settings);

/* Returns null unless a parameter sets the variable. */
Setting *settings_find(const Settings *settings, const ModelVariable *variable);

/* Writes each element's initial value: the one that a parameter gives, or else its start value. */
void settings_starts(const Settings *settings, const ModelVariable *variable, double *starts);

#endif
