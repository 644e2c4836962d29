/* Samples that wait for a doubt to be settled. Each queue keeps its order, and a sample waits only
 * behind those that share a signal with it, so one topic does not hold up another. */
#ifndef SKORO_WAITING_H
#define SKORO_WAITING_H

#include "timestamp_classifier.h"

typedef struct TopicQueues TopicQueues;

/* With `is_one_queue`, every sample waits behind all before it. */
TopicQueues *topic_queues_create(size_t signals, bool is_one_queue);
void topic_queues_destroy(TopicQueues *waiting);

/* Ends `is_one_queue`, and sorts those that wait. */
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

#endif
