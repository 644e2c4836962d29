/* Chooses the checks for two recordings, and finds their signals' columns. */
#ifndef SKORO_CHOOSE_H
#define SKORO_CHOOSE_H

#include "recording.h"

/* A command-line option that sets a key of every check. */
typedef struct {
    const char *key, *option, *text;
} Override;

enum { MOST_OVERRIDES = 16 };

typedef struct {
    const char *paths[2], *config_path;
    CsvTime time;
    const char **tolerances; /* as typed: X or NAME=X. The last for a signal counts. */
    size_t tolerance_count;
    Names signals; /* the only ones to compare, unless empty */
    Override overrides[MOST_OVERRIDES];
    size_t override_count;
    bool from_first;
    bool has_defaults; /* tolerances that are not given are 1 */
} Request;

typedef struct {
    Config *config;
    Recording *const *recordings; /* one for each side */
} Inputs;

/* Puts the checks that the request asks for into the config. */
bool choose_checks(const Inputs *inputs, const Request *request, Problem *problem);

/* The columns that hold a signal, with NO_NAME where there is none. */
void choose_columns(const Inputs *inputs, const char *signal, size_t columns[2]);

#endif
