/* Finds out whether JetStream has room for the senders' messages. A server refuses a message only
 * to its sender, so to a member a full store would look like silent rigs or an election.
 *
 * Twice a second, a job stores a marker and reads the limits of the account and of both streams.
 * The limits matter because a store that refuses a batch of samples may still take a small marker.
 * Every call is made on the loop. */
#ifndef SKORO_JETSTREAM_CAPACITY_H
#define SKORO_JETSTREAM_CAPACITY_H

#include "adapters/os/work_queue.h"
#include "servers.h"

typedef struct Capacity Capacity;

/* Both arguments must outlive the result. */
Capacity *capacity_create(const Servers *servers, WorkQueue *jobs);

/* The jobs must have stopped. */
void capacity_destroy(Capacity *capacity);

/* Call this every few hundredths of a second, once the streams exist. `largest_message` is the size
 * of the largest message that the member has read since the last call. */
void capacity_tick(Capacity *capacity, size_t largest_message, double now);

/* The limit that is reached and the remedy, or null if there is room. While the servers do not
 * answer, the last finding stands. */
const char *capacity_shortage(const Capacity *capacity);

/* The seq in the stream of samples before which the servers may have refused samples. It is
 * UINT64_MAX while they still do, and 0 if this member has never found them to. */
uint64_t capacity_refused_before(const Capacity *capacity);

#endif
