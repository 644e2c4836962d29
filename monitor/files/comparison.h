/* Two recordings, and the checks to run on them, from a command line and perhaps a config. */
#ifndef SKORO_COMPARISON_H
#define SKORO_COMPARISON_H

#include "choose.h"

/* How one check reads the recordings. */
typedef struct {
    size_t *columns[2]; /* each signal's place in a recording's rows */
    Names missing;      /* signals that were taken out of the check, since a file lacks them */
} Wiring;

typedef struct {
    Config config;
    Recording *recordings[2];
    Wiring *wirings; /* one for each check; a check may be left with no signal */
} Comparison;

/* Call comparison_close whatever the result. Warnings go to standard error. */
bool comparison_open(Comparison *comparison, const Request *request, Problem *problem);
void comparison_close(Comparison *comparison);

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem);

/* For commands that have no verdict of "incomplete". The second needs loaded recordings. */
bool comparison_require_signals(const Comparison *comparison, Problem *problem);
bool comparison_require_one_finite_run(const Comparison *comparison, Problem *problem);

/* Says which file lacks a signal, and what it has. */
void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem);

/* The columns that hold a signal, with NO_NAME where there is none. */
void comparison_locate(const Comparison *comparison, const char *signal, size_t columns[2]);

#endif
