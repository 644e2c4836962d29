/* The entry point for `skoro check`: runs a comparison's checks on its recordings and gives
 * each its verdict. These are the checks of the live monitor, so files reproduce a live alarm. */
#ifndef SKORO_VERDICT_VERDICTS_H
#define SKORO_VERDICT_VERDICTS_H

#include "run_checks.h"

/* Call outcomes_free whatever the result. */
bool verdicts_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem);

#endif
