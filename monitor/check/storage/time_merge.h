/* The order in which a check takes the rows of two blocks: by time, and the reference's first on a
 * tie. The verdict comes on the same row as if they had been given one at a time in that order. */
#ifndef SKORO_STORAGE_TIME_MERGE_H
#define SKORO_STORAGE_TIME_MERGE_H

#include "skoro/skoro.h"

/* The stages pass on at most this many rows of a side at once, and this many values. */
enum { MAX_BLOCK_ROWS = 256, MAX_BLOCK_VALUES = 2048 };

/* The rows in a full block. It is 0 if even one row has too many values. */
static inline size_t block_capacity(size_t width)
{
    return width * MAX_BLOCK_ROWS <= MAX_BLOCK_VALUES ? MAX_BLOCK_ROWS : MAX_BLOCK_VALUES / width;
}

typedef struct {
    const double *times[2];
    size_t counts[2];
    double shift; /* added to the system's times, it gives the reference's */
} TimeMerge;

static inline TimeMerge time_merge_of(const SkoroTrace rows[2], double shift)
{
    return (TimeMerge){{rows[0].times, rows[1].times}, {rows[0].count, rows[1].count}, shift};
}

/* The side of the first row. There must be one. */
static inline SkoroSide time_merge_first(const TimeMerge *merge)
{
    return merge->counts[0] == 0 ||
           (merge->counts[1] > 0 && merge->times[0][0] > merge->times[1][0] + merge->shift);
}

/* Lowers the counts of rows to take, so that none of those comes after a row that is left. */
void time_merge_cut(const TimeMerge *merge, size_t taken[2]);

#endif
