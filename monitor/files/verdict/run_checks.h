/* Streams two recordings through the checks, in constant memory. Reading the files and running
 * the checks are spread over the cores, and the result is the same as on one. */
#ifndef SKORO_VERDICT_RUN_CHECKS_H
#define SKORO_VERDICT_RUN_CHECKS_H

#include "monitor/files/input/recording.h"
#include "outcome.h"

typedef struct {
    bool allows_partial;
    bool is_strict;   /* every signal of the reference must be compared, or ignored */
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Runs the checks on the recordings, from where those stand. The outcomes get no verdict yet.
 * Call outcomes_free whatever the result. */
bool run_checks(Outcomes *outcomes, Comparison *comparison, const BoundCheck *const *checks,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem);

#endif
