/* The recent samples of a signal as a curve, with the median of its values over any window of time.
 * The running median moves such a window along it. Each segment counts for as long as it lasts, so
 * a sample that is added on a segment changes nothing.
 *
 * A spike is the exception. Nothing was measured on the lines that lead to a bad sample and back,
 * yet they would double its width. So where the curve leaves its course abruptly, and returns to it
 * as abruptly within `spike_width`, each of those two segments counts as a jump at its middle.
 *
 * Samples are numbered from 0 as they come, and segment k leads from sample k - 1 to sample k. */
#ifndef SKORO_SIGNALS_RECENT_CURVE_H
#define SKORO_SIGNALS_RECENT_CURVE_H

#include "distribution.h"

typedef struct {
    double time, value;
    size_t monotone_since;    /* the curve does not turn between that sample and this one */
    size_t earlier_departure; /* the one before this in the same direction, or 0 */
    bool is_jump;             /* the segment that ends here is the flank of a spike */
} CurveSample;

/* A window may overhang the curve by a little. That time counts towards the outermost segment. */
typedef struct {
    double from, until;
    size_t first, last; /* the samples at or just beyond its ends */
} CurveWindow;

/* Set the first three fields, and leave the rest zero. */
typedef struct {
    bool holds; /* a value lasts until the next sample */
    double spike_width;
    size_t limit; /* it keeps at most this many samples */

    CurveSample *samples; /* a ring, with the capacity of the distribution */
    size_t oldest, end; /* the numbers of the first sample that is kept, and of the next to come */
    /* These are the latest segments that fall [0] and rise [1], and that do so abruptly. */
    size_t moves[2], departures[2];
    size_t latest_jump; /* the segment that was last found to be one, or 0 */
    Distribution distribution;
    CurveWindow loaded; /* the part of the curve that is in the distribution */
} RecentCurve;

/* Frees the samples, and leaves the curve as it was at first. */
void recent_curve_clear(RecentCurve *curve);

/* Returns false at the limit, or without memory. */
bool recent_curve_add(RecentCurve *curve, double time, double value);

/* Says that no sample is expected soon, so the last segment may be the end of a spike. */
void recent_curve_pause(RecentCurve *curve);

static inline void recent_curve_forget_before(RecentCurve *curve, size_t sample)
{
    curve->oldest = sample;
}

static inline CurveSample *recent_curve_at(const RecentCurve *curve, size_t sample)
{
    return &curve->samples[sample & (curve->distribution.capacity - 1)];
}

/* The search for the window's samples starts from those of `near`. */
CurveWindow recent_curve_window(const RecentCurve *curve, double from, double until,
                                const CurveWindow *near);

/* The value on the line of a segment, or at its nearer end if the time is outside it. */
double recent_curve_value(const RecentCurve *curve, size_t segment, double time);

/* The window must have a length. The cost grows with its distance from the last one. */
double recent_curve_median(RecentCurve *curve, const CurveWindow *window);

#endif
