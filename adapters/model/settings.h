/* The values that a user's parameters give to a model's variables before it starts. */
#ifndef SKORO_MODEL_SETTINGS_H
#define SKORO_MODEL_SETTINGS_H

#include "adapters/base/json.h"
#include "channels.h"

typedef struct {
    const ModelVariable *variable;
    double *numbers; /* one for each element; or null, for a text */
    char *text;
} Setting;

/* Zero is a valid empty one. */
typedef struct {
    Setting *items;
    size_t count;
} Settings;

/* `parameters` maps names to texts or lists of them, and may be null. The first of these takes the
 * structural ones, and turns every dimension into a size. The second takes the rest. */
bool settings_size_arrays(Settings *settings, json_t *parameters, Description *description,
                          Problem *problem);
bool settings_add_values(Settings *settings, json_t *parameters, const Description *description,
                         const Contents *contents, Problem *problem);
void settings_free(Settings *settings);

/* Null unless a parameter sets it. */
Setting *settings_find(const Settings *settings, const ModelVariable *variable);

/* Fills in one for each element: what a parameter gives it, or else its start value. */
void settings_starts(const Settings *settings, const ModelVariable *variable, double *starts);

#endif
