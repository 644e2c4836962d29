/* How far two runs have got side by side. Times count from the reference's epoch. */
#ifndef SKORO_COMPARE_PAIR_PROGRESS_H
#define SKORO_COMPARE_PAIR_PROGRESS_H

#include "runs.h"

/* One side's rows since its last hole. */
typedef struct {
    Span span; /* NaN if there are none */
    uint64_t rows;
} Polyline;

typedef struct {
    uint64_t opened; /* how many pairs have been */
    bool is_open;
    bool is_behind;       /* rows wait for nothing but the budget */
    bool holds_reference; /* its rows wait, once it leads the system by a slack */
    bool has_overlapped;  /* at some time the two lines have come within a slack of each other */
    bool has_compared;    /* and a verdict has come of it */
    uint64_t steps;       /* by which the common time has ever moved on */
    Polyline polylines[2];
    const Run *runs[2]; /* null unless it is open */
    double shifts[2];   /* from a run's own times to the pair's */
    double reached[2];  /* the time of the last row or blank that was taken, or NaN */
} PairProgress;

/* The time up to which both sides have been compared, or NaN. */
static inline double pair_common_time(const PairProgress *progress)
{
    double reference = progress->polylines[0].span.until,
           system = progress->polylines[1].span.until;
    return reference < system ? reference : system <= reference ? system : NAN;
}

static inline bool pair_has_polyline(const PairProgress *progress, SkoroSide side)
{
    return progress->polylines[side].rows > 0;
}

static inline bool pair_is_exhausted(const PairProgress *progress, SkoroSide side)
{
    return progress->runs[side]->is_over && !runs_first_row(progress->runs[side]);
}

/* Where both lines are; `from` is after `until` if they have not met. */
static inline Span pair_overlap(const PairProgress *progress)
{
    const Polyline *polylines = progress->polylines;
    if (!pair_has_polyline(progress, 0) || !pair_has_polyline(progress, 1))
        return (Span){NAN, NAN};
    return (Span){fmax(polylines[0].span.from, polylines[1].span.from), pair_common_time(progress)};
}

/* The next line across lost samples that the side has ahead; or NaN. */
static inline Span pair_next_interpolated_gap(const PairProgress *progress, SkoroSide side)
{
    return span_shifted(runs_first_interpolated_gap(progress->runs[side]), progress->shifts[side]);
}

#endif
