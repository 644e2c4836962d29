/* What a timeline makes of a stream: runs of points, with gaps between some of the points. A point
 * is a sample that the timeline has accepted, with its time in the run. These plain values are the
 * input of triggers, models and checks. Times are in seconds from the run's epoch. */
#ifndef SKORO_POINT_H
#define SKORO_POINT_H

#include "adapters/sample/sample.h"

/* The result of looking for a run's trigger. Only a run whose trigger was found has an origin, and
 * can be compared. */
typedef enum {
    TRIGGER_FOUND,   /* also for a run that needs no trigger */
    TRIGGER_IN_GAP,  /* the condition became true where samples are missing */
    TRIGGER_NEVER,   /* the run ended without the trigger */
    TRIGGER_NOT_YET, /* the monitor stopped while the run waited for the trigger */
} TriggerResult;

typedef struct {
    RunLabel label; /* not given unless the sender labels its runs */
    double epoch;   /* the stream's time at which the run's times are 0 */
    double until;   /* the time at which a recording is known to end, or NaN */
    uint64_t lost;  /* samples that seq shows to be missing between this run and the last */
    double missing; /* about how long the lost samples would have taken */
    TriggerResult trigger_result;
    bool is_under_way; /* seq suggests that the run began before its first sample */
    double waited;     /* the seconds of a recorded run that lie before its trigger */
} RunStart;

typedef enum {
    GAP_LONG_STEP,     /* a step above `max_gap` */
    GAP_LOST_SAMPLES,  /* seq or a rejected message shows that samples are missing */
    GAP_SILENCE,       /* the stream was silent, and went on from a later time */
    GAP_OVERRUN,       /* samples were dropped while the monitor was behind */
    GAP_CLOCK_FORWARD, /* the clock was set forward */
    GAP_CLOCK_BACK,    /* the clock was set back, which voids all points after `from` */
    GAP_LATE_SAMPLE,   /* a late sample with the time `from` was dropped, and may be no copy */
} GapCause;

/* A span of a run with no usable samples. */
typedef struct {
    GapCause cause;
    double from, until;    /* the times of the samples on either side */
    double missing;        /* the time from the first missing sample to the last */
    bool is_allowed;       /* the gap is within a `max_gap` that the user set */
    const double *signals; /* the gap affects the signals not absent here; null means all */
} Gap;

/* A message that was dropped before a signal's first sample or after its last leaves no long step,
 * so only the other stream can show that it held a sample. It did if that stream's run reaches
 * outside this span. An end at which nothing was dropped is infinite. */
typedef struct {
    double from, until;
} IntactSpan;

static const IntactSpan ALL_INTACT = {-INFINITY, INFINITY};

/* A promise that no further point will have a time before these. Signals that are sent on change
 * have a watermark of their own, since their silence means that the value still holds. */
typedef struct {
    double periodic, on_change;
} Watermark;

static inline void watermark_lower(Watermark *watermark, double time)
{
    *watermark = (Watermark){fmin(watermark->periodic, time), fmin(watermark->on_change, time)};
}

/* Between two gaps of a run, no signal's time goes back. The times of different signals may. */
typedef struct {
    double time;
    const double *values; /* one for each signal; it may be absent, a state, or not finite */
    Watermark watermark;
} Point;

/* Consecutive points of one run, with no gap between them. The watermarks of all but the last are
 * their own times. */
typedef struct {
    const double *times, *values; /* `width` values for each point */
    size_t count, width;
    Watermark watermark; /* of the last */
} PointBlock;

static inline PointBlock point_as_block(const Point *point)
{
    return (PointBlock){&point->time, point->values, 1, 0, point->watermark};
}

static inline Point point_block_at(const PointBlock *block, size_t index)
{
    double time = block->times[index];
    return (Point){time, block->values + index * block->width,
                   index + 1 < block->count ? (Watermark){time, time} : block->watermark};
}

static inline void point_block_skip(PointBlock *block, size_t count)
{
    if (count == 0)
        return;
    block->times += count;
    block->values += count * block->width;
    block->count -= count;
}

#endif
