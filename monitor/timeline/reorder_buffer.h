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
void topic_queues_destroy(TopicQueues *topics);

/* Sorts those that wait by topic, once the progress is no longer ordered. */
void topic_queues_split(TopicQueues *topics);

/* Copies the sample. False without memory. */
bool topic_queues_add(TopicQueues *topics, const Arrival *arrival);

size_t topic_queues_count(const TopicQueues *topics);

typedef struct {
    Arrival *first, *last;
} TopicQueue;

/* Those that are not empty. Their places change when a sample is added or taken. */
const TopicQueue *topic_queues_all(const TopicQueues *topics, size_t *count);

/* Null unless a sample of this signal waits. */
const TopicQueue *topic_queues_find(const TopicQueues *topics, size_t signal);

/* Takes a queue's first sample out. The caller frees it. */
Arrival *topic_queues_take(TopicQueues *topics, const TopicQueue *queue);

typedef struct ReorderBuffer ReorderBuffer;

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal */
    double stale_after;
    size_t capacity; /* the most samples that may wait */
    /* Gets each sample once its fate is known, and moves the standing on. */
    void (*release)(void *context, const Arrival *arrival, TimestampClass kind);
    void *context;
} ReorderBufferSetup;

/* The standing must outlive it. */
ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress);
void reorder_buffer_destroy(ReorderBuffer *buffer);

void reorder_buffer_take(ReorderBuffer *buffer, const Sample *sample, double now);

/* Settles what has waited for long enough. With `now` infinite, that is all that can be. */
void reorder_buffer_tick(ReorderBuffer *buffer, double now);

/* Whether a sample of a signal that is sent on change waits. */
bool reorder_buffer_has_change(const ReorderBuffer *buffer);

bool reorder_buffer_is_empty(const ReorderBuffer *buffer);

/* When the sample came that has waited longest; or NaN. */
double reorder_buffer_waiting_since(const ReorderBuffer *buffer);

/* How long, by the wall clock, one topic is given to catch up with another where nothing tells. */
static const double TOPIC_GRACE = 0.25;

/* The first that waits of the signal's topic, or null. */
const Sample *reorder_buffer_first_of(const ReorderBuffer *buffer, size_t signal);

#endif
