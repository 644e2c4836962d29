/* The inner loops that use vector instructions, which are chosen for the processor at run time.
 *
 * Each loop either rounds exactly as the scalar code does, or confirms only what is certain and
 * leaves the rest to that code. So a verdict does not depend on the processor. */
#ifndef SKORO_GEOMETRY_VECTOR_LOOPS_H
#define SKORO_GEOMETRY_VECTOR_LOOPS_H

#include "metric.h"

/* Rows are tested in blocks of this many. */
enum { VECTOR_BLOCK = 8 };

/* Rows of two curves, side by side. */
typedef struct {
    const double *times[2], *values[2];
    size_t rows;
    double min_lag, max_lag; /* the range allowed for times[1] - times[0] */
} RowPairs;

/* Counts the leading rows, in whole blocks, that are certainly within delta of each other and
 * within the range of lags. */
size_t vector_free_rows(const Metric *metric, const RowPairs *pairs);

/* As linf_interval, for at least VECTOR_WIDTH signals. */
Interval vector_linf_interval(const Metric *metric, const double *point, const double *start,
                              const double *end);

/* Widens each signal's range from `low` to `high` to include its values in `count` rows. */
void vector_enclose(double *low, double *high, const double *rows, size_t count, size_t signals);

/* These copy `count` numbers, and return whether all are finite. The times must also be in
 * order. */
bool vector_copy_values(double *to, const double *from, size_t count);
bool vector_copy_times(double *to, const double *from, size_t count);

#endif
