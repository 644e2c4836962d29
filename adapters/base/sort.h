/* Sorts arrays of numbers. */
#ifndef SKORO_SORT_H
#define SKORO_SORT_H

#include <stdlib.h>

static inline int compare_doubles(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Sorts into rising order. No value may be NaN. */
static inline void sort_doubles(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
}

#endif
