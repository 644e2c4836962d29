/* How far the comparison of the open pair of runs has got. run_pair.c writes this, and the other
 * modules of a check read it. Its times, called the pair's times, count from the epoch of the
 * reference's run. */
#ifndef SKORO_COMPARE_PAIR_PROGRESS_H
#define SKORO_COMPARE_PAIR_PROGRESS_H

#include "runs.h"

/* One side's rows since its last blank, which libskoro joins by lines. */
typedef struct {
    Span span; /* NaN if there are none */
    uint64_t rows;
} Polyline;

typedef struct {
    uint64_t opened; /* how many pairs have been opened, this one included */
    bool is_open;
    bool is_behind;          /* rows wait only because the budget is spent */
    bool holds_reference;    /* its rows wait once they lead the system by `max_lag` */
    bool has_overlapped;     /* the two polylines have been within `max_lag` of each other */
    bool has_compared;       /* libskoro has given a verdict on them */
    double passed_gap_until; /* the end of the last interpolated gap that was compared */
    uint64_t steps;          /* how often the common time has advanced, over all pairs */
    Polyline polylines[2];
    const Run *runs[2]; /* null unless a pair is open */
    double shifts[2];   /* added to a run's own times, they give the pair's */
    double reached[2];  /* the time of the last row that was taken, other than context; or NaN */
    double known[2];    /* no row is yet to come before this time, not even context */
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

/* Whether the side's run has no more rows, neither waiting nor to come. */
static inline bool pair_is_exhausted(const PairProgress *progress, SkoroSide side)
{
    return progress->runs[side]->is_over && !runs_first_row(progress->runs[side]);
}

/* The time up to which both sides' rows have been taken. It is infinite once both runs
 * have ended. */
static inline double pair_known_time(const PairProgress *progress)
{
    double known = INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        if (!progress->runs[side]->has_ended || !pair_is_exhausted(progress, side))
            known = fmin(known, fmax(progress->known[side], progress->polylines[side].span.until));
    }
    return known;
}

static inline bool pair_has_losses(const PairProgress *progress)
{
    return run_has_losses(progress->runs[0]) || run_has_losses(progress->runs[1]);
}

/* The time from which both sides have rows to compare. */
static inline double pair_start_time(const PairProgress *progress)
{
    double start = -INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = progress->runs[side];
        double from = run->inherited.points > 0 ? run->inherited.received.until
                      : run->has_condition      ? run->wanted.from
                                                : run_extent(run).from;
        start = fmax(start, from + progress->shifts[side]);
    }
    return start;
}

/* The times that both polylines cover. `from` is after `until` if they have not met, and both are
 * NaN if a side has none. */
static inline Span pair_overlap(const PairProgress *progress)
{
    const Polyline *polylines = progress->polylines;
    if (!pair_has_polyline(progress, 0) || !pair_has_polyline(progress, 1))
        return (Span){NAN, NAN};
    return (Span){fmax(polylines[0].span.from, polylines[1].span.from), pair_common_time(progress)};
}

/* Whether the two polylines are being compared. `has_verdict` is the matcher's. In a window, the
 * edge check compares them even if no match begins, but only if the two sides' windows overlap. */
static inline bool pair_is_compared(const PairProgress *progress, bool has_verdict)
{
    Span both = pair_overlap(progress);
    return progress->runs[0]->defers_losses ? both.from <= both.until + time_rounding_at(both.until)
                                            : has_verdict;
}

/* An interpolated gap can push a match off by a time tolerance, and that can make it fail one
 * tolerance later. */
static const double GAP_REACH_IN_MAX_LAGS = 2;

/* The side's next interpolated gap that has not been passed; or NaN. */
static inline Span pair_next_interpolated_gap(const PairProgress *progress, SkoroSide side)
{
    return span_shifted(runs_first_interpolated_gap(progress->runs[side]), progress->shifts[side]);
}

#endif
