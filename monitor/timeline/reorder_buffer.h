/* Decides, for each sample of a live stream, whether it is believed, and in which run. A sample in
 * doubt waits here until the stream's next samples, or its silence, have settled it. */
#ifndef SKORO_TIMELINE_REORDER_BUFFER_H
#define SKORO_TIMELINE_REORDER_BUFFER_H

#include "point.h"
#include "timestamp_classifier.h"

/* Samples that wait for a doubt to be settled. Each queue keeps its order, and a sample waits only
 * behind those that share a signal with it, so one topic does not hold up another. */

typedef struct TopicQueues TopicQueues;

/* While the progress is ordered, every sample waits behind all before it. */
TopicQueues *topic_queues_create(const StreamProgress *progress);
void topic_queues_destroy(TopicQueues *waiting);

/* Sorts those that wait by topic, once the progress is no longer ordered. */
void topic_queues_split(TopicQueues *waiting);

/* Copies the sample. False without memory. */
bool topic_queues_add(TopicQueues *waiting, const Arrival *arrival);

size_t topic_queues_count(const TopicQueues *waiting);

typedef struct {
    Arrival *first, *last;
} TopicQueue;

/* Those that are not empty. Their places change when a sample is added or taken. */
const TopicQueue *topic_queues_all(const TopicQueues *waiting, size_t *count);

/* Null unless a sample of this signal waits. */
const TopicQueue *topic_queues_find(const TopicQueues *waiting, size_t signal);

/* Takes a queue's first sample out. The caller frees it. */
Arrival *topic_queues_take(TopicQueues *waiting, const TopicQueue *queue);

typedef struct ReorderBuffer ReorderBuffer;

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal */
    double stale_after;
    size_t buffer; /* the most samples that may wait */
    /* Gets each sample once its fate is known, and moves the standing on. */
    void (*apply)(void *context, const Arrival *arrival, TimestampClass timestamp_class);
    void *context;
} ReorderBufferSetup;

/* The standing must outlive it. */
ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress);
void reorder_buffer_destroy(ReorderBuffer *reorder_buffer);

void reorder_buffer_take(ReorderBuffer *reorder_buffer, const Sample *sample, double now);

/* Settles what has waited for long enough. With `now` infinite, that is all that can be. */
void reorder_buffer_tick(ReorderBuffer *reorder_buffer, double now);

/* Whether a sample of a signal that is sent on change waits. */
bool reorder_buffer_holds_change(const ReorderBuffer *reorder_buffer);

bool reorder_buffer_is_empty(const ReorderBuffer *reorder_buffer);

/* When the sample came that has waited longest; or NaN. */
double reorder_buffer_waiting_since(const ReorderBuffer *reorder_buffer);

/* How long, by the wall clock, one topic is given to catch up with another where nothing tells. */
static const double GRACE = 0.25;

/* The first that waits of the signal's topic, or null. */
const Sample *reorder_buffer_first_of(const ReorderBuffer *reorder_buffer, size_t signal);

#endif
