/* Two recordings, and the checks to run on them, from a command line and perhaps a config. */
#ifndef SKORO_COMPARISON_H
#define SKORO_COMPARISON_H

#include "choose.h"

/* How one check reads the recordings. */
typedef struct {
    size_t *columns[2]; /* each signal's place in a recording's rows */
    Names missing;      /* signals that were taken out of the check, since a file lacks them */
} Wiring;

typedef struct Comparison Comparison;

/* Warnings go to standard error. */
Comparison *comparison_open(const Request *request, Problem *problem);

/* Takes null. */
void comparison_close(Comparison *comparison);

/* A check may be left with no signal. */
const Config *comparison_config(const Comparison *comparison);
const Wiring *comparison_wiring(const Comparison *comparison, size_t check);
Recording *comparison_recording(const Comparison *comparison, size_t side);

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem);

/* For commands that have no verdict of "incomplete". The second needs loaded recordings. */
bool comparison_require_signals(const Comparison *comparison, Problem *problem);
bool comparison_require_one_finite_run(const Comparison *comparison, Problem *problem);

/* Says which file lacks a signal, and what it has. */
void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem);

/* The columns that hold a signal, with NO_NAME where there is none. */
void comparison_locate(const Comparison *comparison, const char *signal, size_t columns[2]);

#endif
