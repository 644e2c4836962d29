/* Decides what a sample's timestamp means: the next step, a new run, a clock that was set back, or
 * a sample to reject. A timestamp that is out of place means nothing by itself, so the decision
 * rests on the samples that arrived after it. docs/streams.md has the rules as a table.
 *
 * This module keeps no state. The reorder buffer asks about the first sample of a queue, and asks
 * again as more samples arrive. The cost of a call grows with the number of signals, and not with
 * the length of the queue. */
#ifndef SKORO_TIMELINE_TIMESTAMP_CLASSIFIER_H
#define SKORO_TIMELINE_TIMESTAMP_CLASSIFIER_H

#include "stream_progress.h"

/* Timestamps this many seconds apart cannot share an epoch without losing precision. */
static const double FAR_APART = 1e6;

typedef enum {
    TIMESTAMP_UNDECIDED,   /* later samples must show what it means */
    TIMESTAMP_ACCEPTED,    /* the run goes on */
    TIMESTAMP_BEGINS_RUN,  /* the sample is the first of a new run */
    TIMESTAMP_SETS_BACK,   /* the clock was set back: the run goes on from an earlier time */
    TIMESTAMP_UNDOES_JUMP, /* the last jump ahead was wrong: the run goes on from before it */
    TIMESTAMP_LATE,        /* rejected: later samples overtook it */
    TIMESTAMP_REPEATED,    /* rejected: it is a copy of an earlier sample */
    TIMESTAMP_WILD,        /* rejected: it is far from the samples on either side */
} TimestampClass;

/* `arrival->next` leads to the samples that arrived later. With `has_stalled`, the caller will wait
 * for no more, and the result is TIMESTAMP_UNDECIDED only for a jump too far to share the run's
 * epoch. */
TimestampClass timestamp_classify(const StreamProgress *progress, const Arrival *arrival,
                                  bool has_stalled);

#endif
