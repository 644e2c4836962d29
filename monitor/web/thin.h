/* Reduces a trace to as many rows as a plot can show, without losing spikes or steps. */
#ifndef SKORO_THIN_H
#define SKORO_THIN_H

#include "monitor/check/storage/trace.h"

/* Fills `thinned` with at most `max_rows` rows of the signals [first, first + thinned->signals).
 * The rows are divided into buckets. Each keeps its first and last row, and the lowest and highest
 * row of the signal that varies most in it, relative to its tolerance. */
void trace_thin(Trace *thinned, SkoroTrace trace, const SkoroOptions *options, size_t first,
                size_t max_rows);

#endif
