/* Delivers the messages of the stream of samples to this member's partitions, and sends the
 * member's markers.
 *
 * With `cluster.mapped`, each partition has a consumer of its own. Otherwise partitions share
 * consumers of the whole stream: those that must replay get a new consumer together, and when that
 * has caught up with an older one, the two groups merge. Every call is made on the loop. */
#ifndef SKORO_PARTITION_DISPATCH_H
#define SKORO_PARTITION_DISPATCH_H

#include "monitor/cluster/jetstream/consumer.h"
#include "partition_state.h"

typedef struct Dispatch Dispatch;

Dispatch *dispatch_create(const ConsumerSetup *setup, const Fleet *whole_fleet);

/* The jobs must have stopped. */
void dispatch_destroy(Dispatch *dispatch);

/* The log says which partition this is. While it has too many unpublished events, the partition's
 * consumer is not read. */
void dispatch_add(Dispatch *dispatch, PartitionState *state, const EventLog *log);
void dispatch_remove(Dispatch *dispatch, size_t partition);

/* Delivers a batch of messages, and stops early if the fleet falls behind. Returns true if more may
 * be waiting. */
bool dispatch_turn(Dispatch *dispatch, double now);

/* Call this every few hundredths of a second. `expects_more` says that further partitions are being
 * claimed; new partitions then wait briefly, to share a consumer with them. */
void dispatch_tick(Dispatch *dispatch, bool expects_more, double now);

/* Whether the partition is live, and has had all but the latest messages. */
bool dispatch_is_current(const Dispatch *dispatch, size_t partition, double now);

/* The bytes in the largest message that was delivered since the last call. */
size_t dispatch_take_largest_size(Dispatch *dispatch);

/* Returns true, and describes the trouble, if a mapping is wrong or the samples cannot be read. */
bool dispatch_trouble(const Dispatch *dispatch, double now, Problem *trouble);

#endif
