/* Implements skoro_fit_lag, which applies lag_fit.h to two complete traces. It is a file of its own
 * because the installed library needs lag_fit.c but has no TracePair. */
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "lag_fit.h"
#include "skoro/analysis.h"

SkoroError skoro_fit_lag(const SkoroOptions *options, const SkoroTrace traces[2], double range,
                         double *lag)
{
    TracePair pair;
    SkoroError error = trace_pair_init(&pair, options, traces);
    if (error == SKORO_OK) {
        double *scratch = calloc(options->signal_count, LAG_FIT_ROWS * sizeof *scratch);
        if (scratch)
            *lag = lag_fit(&pair.diagram, range, scratch);
        else
            error = SKORO_ERROR_MEMORY;
        free(scratch);
    }
    trace_pair_free(&pair);
    return error;
}
