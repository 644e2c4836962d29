/* Runs checks on two recordings, spread over the cores. */
#ifndef SKORO_VERDICT_RUN_CHECKS_H
#define SKORO_VERDICT_RUN_CHECKS_H

#include "outcome.h"

typedef struct {
    bool allows_partial;
    bool is_strict;   /* every signal of the reference must be compared, or ignored */
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Plays the recordings from where they are to these checks, whose outcomes then await their
 * verdicts. Call outcomes_free whatever the result. */
bool run_checks(Outcomes *outcomes, Comparison *comparison, const Wiring *const *wirings,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem);

#endif
