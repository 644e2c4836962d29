/* The loops that run on vector instructions, chosen at run time. None of them decides a close call:
 * they say "surely" or leave the matter to the scalar code. */
#ifndef SKORO_GEOMETRY_VECTOR_LOOPS_H
#define SKORO_GEOMETRY_VECTOR_LOOPS_H

#include "metric.h"

enum { VECTOR_BLOCK = 8 };

/* Rows of two curves, side by side. */
typedef struct {
    const double *times[2], *values[2];
    size_t rows;
    double min_lag, max_lag; /* of the second after the first */
} RowPairs;

/* How many rows from the start, in whole blocks, are surely within reach and within the lags. */
size_t vector_free_rows(const Metric *metric, const RowPairs *pairs);

/* Copy, and say whether every number is finite; for times, also that none is below the last. */
bool vector_copy_values(double *to, const double *from, size_t count);
bool vector_copy_times(double *to, const double *from, size_t count);

#endif
