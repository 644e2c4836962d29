/* Runs the monitor's checks on two recordings. */
#ifndef SKORO_RUN_CHECKS_H
#define SKORO_RUN_CHECKS_H

#include "outcome.h"

typedef struct {
    bool allows_partial;
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Call outcomes_free whatever the result. */
bool outcomes_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem);

#endif
