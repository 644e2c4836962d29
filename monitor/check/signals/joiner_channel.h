/* Queues one signal's samples for the joiner. Where no line may be drawn, as across a gap or a
 * dropout, it queues a NaN between them. The functions that queue return false if it is full. */
#ifndef SKORO_SIGNALS_JOINER_CHANNEL_H
#define SKORO_SIGNALS_JOINER_CHANNEL_H

#include "adapters/base/row_queue.h"
#include "joiner_setup.h"

/* What the channels of one joiner share. */
typedef struct {
    const JoinerSetup *setup;
    double emitted; /* the time of the last row, or NaN */
    size_t waiting; /* the number of samples in all the queues */
} JoinerProgress;

enum { CHANNEL_TIME, CHANNEL_VALUE };

typedef struct {
    JoinerProgress *progress;
    size_t signal;
    JoinedSignal traits;
    bool is_held;
    RowQueue waiting;
    double time, value;      /* of its last sample used; the time is NaN before the run's first */
    bool is_valid;           /* that sample is */
    double newest, interval; /* the time of the last sample that it has queued, and its step */
    double cut_from, cut_until; /* a gap that no line may cross; or NaN */
    double gap_until;           /* the end of the run's latest gap or dropout; or NaN */
    double given_up_at;         /* its last sample, if rows have gone on without the next; or NaN */
    SignalPresence presence;
    Rhythm rhythm;
    double overdue_at;     /* from then on, a held value waits for its next sample; or NaN */
    bool is_withheld;      /* the rhythm's last sample waits until its step is understood */
    double withheld_value; /* of that sample */
} JoinerChannel;

typedef struct {
    double time, value;
} TimedValue;

static inline bool joiner_is_valid_at(const JoinerProgress *progress, double time)
{
    return !progress->setup->validity || validity_at(progress->setup->validity, time);
}

static inline bool joiner_is_lead_in(const JoinerProgress *progress, double time)
{
    return progress->setup->validity && time <= progress->setup->validity->lead_in_until;
}

/* Some sample must wait. */
static inline TimedValue joiner_channel_next(const JoinerChannel *channel)
{
    const double *next = row_queue_at(&channel->waiting, 0);
    return (TimedValue){next[CHANNEL_TIME], next[CHANNEL_VALUE]};
}

static inline double joiner_channel_next_time(const JoinerChannel *channel)
{
    return channel->waiting.count > 0 ? joiner_channel_next(channel).time : INFINITY;
}

void joiner_channel_use_next(JoinerChannel *channel);

/* Drops all that waits. Only a signal that is sent on change keeps its value. */
void joiner_channel_reset(JoinerChannel *channel);

/* Changes from before a trigger all move to the run's first time, where only the last one holds. */
bool joiner_channel_may_be_replaced(const JoinerChannel *channel, double time);

bool joiner_channel_add(JoinerChannel *channel, double time, double value);

/* Queues the sample that was withheld, if there is one, though no later sample has shown what its
 * step was. */
bool joiner_channel_release_withheld(JoinerChannel *channel);

/* The step to the signal's next sample is no dropout, since something else explains it. */
bool joiner_channel_suspend_rhythm(JoinerChannel *channel);

/* The signal has no value from its last sample up to this time. */
void joiner_channel_go_without(JoinerChannel *channel, double time);

/* The same, on the assumption that the run has ended. If the signal goes on after all, its broken
 * line is reported as a DROPOUT_LATE. */
void joiner_channel_give_up(JoinerChannel *channel, double time);

#endif
