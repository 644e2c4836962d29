/* What a timeline makes of a stream: runs of points, with holes between some of them. */
#ifndef SKORO_POINT_H
#define SKORO_POINT_H

#include "adapters/sample/sample.h"

/* What has become of a run's trigger. Unless its origin is known, a run cannot be compared. */
typedef enum {
    TRIGGER_FOUND,  /* as it is for every run that needs none */
    TRIGGER_IN_GAP, /* the condition turned true where samples are missing */
    TRIGGER_NEVER,
    TRIGGER_NOT_YET, /* when the monitor stopped */
} TriggerResult;

typedef struct {
    RunLabel label; /* not given unless the sender names its runs */
    double epoch;   /* the run's times count from it */
    double until;   /* where a recording is known to end; or NaN */
    uint64_t lost;  /* samples that seq shows to be missing between this run and the last */
    double missing; /* about how long they would have taken */
    TriggerResult origin;
    bool is_under_way; /* by its seq, its start may be missing */
} RunStart;

typedef enum {
    GAP_LONG_STEP,     /* a step above `max_gap` */
    GAP_LOST_SAMPLES,  /* seq shows that samples are missing */
    GAP_SILENCE,       /* the stream was silent, and went on from a later time */
    GAP_OVERRUN,       /* samples were dropped while the monitor was behind */
    GAP_CLOCK_FORWARD, /* the clock was set forward */
    GAP_CLOCK_BACK,    /* the clock was set back, and all that it stamped after `from` is void */
} GapCause;

/* A stretch of a run of which nothing is known. */
typedef struct {
    GapCause cause;
    double from, until;    /* of the samples on either side */
    double missing;        /* the time from its first missing sample to its last */
    bool is_allowed;       /* it is within a `max_gap` that the user gave */
    const double *signals; /* it concerns those that are not absent here; or all, if null */
} Gap;

/* No further sample of a kind will come with a time before these. */
typedef struct {
    double periodic, on_change;
} Watermark;

static inline void watermark_lower(Watermark *watermark, double time)
{
    *watermark = (Watermark){fmin(watermark->periodic, time), fmin(watermark->on_change, time)};
}

/* Within a run, and between holes, no signal's time goes back. */
typedef struct {
    double time;
    const double *values; /* each may be absent, a state, or not finite */
    Watermark watermark;
} Point;

#endif
