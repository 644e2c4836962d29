/* Gathers each run's verdict and distance from a check, in the same way whether the samples came as
 * messages or as recordings, so that the two can be compared. */
#ifndef SKORO_SIMULATION_RESULTS_H
#define SKORO_SIMULATION_RESULTS_H

#include "monitor/check/check.h"
#include "scenario.h"

typedef struct {
    bool is_reported;
    Verdict verdict;
    double distance; /* as measured, and not yet moved to the verdict's side; or NaN */
} RunResult;

typedef struct {
    RunResult runs[MAX_TRUE_RUNS];
    uint64_t pair;   /* that `distance` is of */
    double distance; /* of the spans so far */
} Results;

/* These take a CheckListener's `compared` and `run` calls. */
void results_add_span(Results *results, const Check *check, uint64_t pair, Span span);
void results_add_report(Results *results, const RunReport *report);

/* The index of the run that a report is about, or MAX_TRUE_RUNS if there never was such a run. */
size_t run_index_of(const RunReport *report);

#endif
