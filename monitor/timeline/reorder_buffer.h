/* Holds a live stream's samples until the timestamp classifier can tell what they mean, which takes
 * later samples or a timeout. It then releases each sample to the timeline, with its class.
 *
 * A sample waits only behind samples that share a signal with it, so one topic does not delay
 * another. Each topic keeps its order of arrival: a late sample is rejected, and never sorted in. A
 * new run is held back until the topics that trail have finished the old run. */
#ifndef SKORO_TIMELINE_REORDER_BUFFER_H
#define SKORO_TIMELINE_REORDER_BUFFER_H

#include "timestamp_classifier.h"

/* The seconds for which one topic may trail another when no sample can show that it does. */
static const double TOPIC_GRACE = 0.25;

typedef struct ReorderBuffer ReorderBuffer;

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal */
    double stale_after;
    size_t capacity; /* with this many samples buffered, every timeout counts as over */
    /* Gets each sample once, with its class, and must update the stream's progress. */
    void (*release)(void *context, const Arrival *arrival, TimestampClass kind);
    void *context;
} ReorderBufferSetup;

/* `progress` must outlive the buffer. */
ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress);
void reorder_buffer_destroy(ReorderBuffer *buffer);

/* Releases the sample or buffers a copy, and releases the earlier samples that it decides. The
 * buffer fills in `active_time` and `next`. */
void reorder_buffer_take(ReorderBuffer *buffer, Arrival arrival);

/* Releases the samples that a timeout decides. An infinite `now` ends every timeout. */
void reorder_buffer_tick(ReorderBuffer *buffer, double now);

bool reorder_buffer_is_empty(const ReorderBuffer *buffer);

/* Whether a signal that is sent on change has a buffered sample that may belong to the
 * current run. */
bool reorder_buffer_has_change(const ReorderBuffer *buffer);

/* The next sample of the signal's topic, or null. An ordered stream counts as one topic. `released`
 * is the sample that is being released, which comes before the buffered ones; or null. */
const Arrival *reorder_buffer_next_of(const ReorderBuffer *buffer, const Arrival *released,
                                      size_t signal);

/* Whether the signal's first buffered sample is too far ahead to accept, and has waited in vain for
 * another to confirm it. */
bool reorder_buffer_has_stalled_jump(const ReorderBuffer *buffer, size_t signal, double now);

/* When the oldest buffered sample arrived, or NaN. */
double reorder_buffer_waiting_since(const ReorderBuffer *buffer);

#endif
