/* Finds out whether the messages that a timeline has dropped were samples that are now missing, or
 * only copies and noise.
 *
 * A late sample is missing unless its timestamp has been accepted before. A message with no usable
 * timestamp was a sample if the accepted ones leave room for it: in a long step, or at an end of
 * the run, where the checks compare with the other stream. */
#ifndef SKORO_TIMELINE_DROPPED_SAMPLES_H
#define SKORO_TIMELINE_DROPPED_SAMPLES_H

#include "monitor/config/streams.h"
#include "point.h"
#include "reorder_buffer.h"

/* All that this points to must outlive the DroppedSamples. */
typedef struct {
    const StreamConfig *config;
    const bool *on_change; /* for each signal */
    const StreamProgress *progress;
    const ReorderBuffer *buffer;
    void (*gap)(void *context, const Gap *gap); /* for a step that has been passed already */
    void (*intact)(void *context, IntactSpan span);
    void *context;
} DroppedSamplesSetup;

typedef struct SignalDrops SignalDrops;

/* Set `setup`, and leave the rest zero. */
typedef struct {
    SignalDrops *signals;     /* null until a message is dropped */
    double quiet_until;       /* no drop waits for a sample before this time */
    uint64_t last_unreadable; /* a serial, or 0 */
    uint64_t dismissed_until; /* seq has shown that no message before this serial is missing */
    IntactSpan intact;        /* as it was last reported in this run */
    DroppedSamplesSetup setup;
} DroppedSamples;

void dropped_samples_free(DroppedSamples *dropped);

/* Takes a sample that is late or wild. */
void dropped_samples_add(DroppedSamples *dropped, const Arrival *arrival, bool is_late);

/* Takes a message that may have held any signal, at any time. */
void dropped_samples_add_unreadable(DroppedSamples *dropped, uint64_t serial);

/* Takes the wild samples that stay in the buffer because none follows them, since their run may end
 * without them. */
void dropped_samples_add_stalled(DroppedSamples *dropped, double now);

/* Call this before the cursors forget the old run. `opener` is the new run's first sample. */
void dropped_samples_begin_run(DroppedSamples *dropped, const Arrival *opener, bool seq_continues);

/* Takes an accepted sample before the cursors advance. Returns whether a dropped sample is missing
 * from its step. */
bool dropped_samples_pass(DroppedSamples *dropped, const Arrival *arrival, double time);

/* Reports the intact span if it has changed. Call this after each accepted or dropped sample. */
void dropped_samples_review(DroppedSamples *dropped);

/* Whether a complete sample at this time needs neither of those two calls. */
static inline bool dropped_samples_can_ignore(const DroppedSamples *dropped, double time)
{
    return !dropped->signals || time < dropped->quiet_until;
}

#endif
