/* Samples that wait for a doubt to be settled. Each queue keeps its order, and a sample waits only
 * behind those that share a signal with it, so one topic does not hold up another. */
#ifndef SKORO_WAITING_H
#define SKORO_WAITING_H

#include "doubt.h"

typedef struct Waiting Waiting;

/* With `is_one_queue`, every sample waits behind all before it. */
Waiting *waiting_create(size_t signals, bool is_one_queue);
void waiting_destroy(Waiting *waiting);

/* Ends `is_one_queue`, and sorts those that wait. */
void waiting_split(Waiting *waiting);

/* Copies the sample. False without memory. */
bool waiting_add(Waiting *waiting, const Arrival *arrival);

size_t waiting_count(const Waiting *waiting);

typedef struct {
    Arrival *first, *last;
} Queue;

/* Those that are not empty. Their places change when a sample is added or taken. */
const Queue *waiting_queues(const Waiting *waiting, size_t *count);

/* Null unless a sample of this signal waits. */
const Queue *waiting_queue_of(const Waiting *waiting, size_t signal);

/* Takes a queue's first sample out. The caller frees it. */
Arrival *waiting_take(Waiting *waiting, const Queue *queue);

#endif
