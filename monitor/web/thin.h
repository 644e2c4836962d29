#ifndef SKORO_THIN_H
#define SKORO_THIN_H

#include "monitor/check/storage/trace.h"

/* Keeps about `most` rows of the signals [first, first + thinned->signals): both ends, and in each
 * stretch the lowest and highest row of the signal that moves most. So a spike survives. */
void trace_thin(Trace *thinned, SkoroTrace trace, const SkoroOptions *options, size_t first,
                size_t most);

#endif
