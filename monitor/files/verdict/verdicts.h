/* Gives the monitor's verdict on two recordings. */
#ifndef SKORO_VERDICT_VERDICTS_H
#define SKORO_VERDICT_VERDICTS_H

#include "run_checks.h"

/* Call outcomes_free whatever the result. */
bool verdicts_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem);

#endif
