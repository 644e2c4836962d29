/* Brings each share its messages. A mapped partition has a consumer of its own. Otherwise shares
 * sit together at a consumer of the whole stream: those that replay get a new one, and the others
 * join them once it has caught up. */
#ifndef SKORO_PARTITION_DISPATCH_H
#define SKORO_PARTITION_DISPATCH_H

#include "monitor/cluster/jetstream/consumer.h"
#include "partition_state.h"

typedef struct Dispatch Dispatch;

Dispatch *dispatch_create(const ConsumerSetup *setup, const Fleet *whole_fleet);

/* Takes null. The jobs must have stopped. */
void dispatch_destroy(Dispatch *dispatch);

/* The share is held back while its log has too many events that are not published. */
void dispatch_add(Dispatch *dispatch, PartitionState *state, const EventLog *log);
void dispatch_remove(Dispatch *dispatch, size_t partition);

/* Hands over a batch, unless the fleet is behind. True if more is waiting. */
bool dispatch_turn(Dispatch *dispatch, double now);

/* Call it every few hundredths of a second. Shares wait a little for those that are to come. */
void dispatch_tick(Dispatch *dispatch, bool expects_more, double now);

/* Whether the partition's share has had all but the latest messages. */
bool dispatch_is_current(const Dispatch *dispatch, size_t partition, double now);

/* False if it has none. */
bool dispatch_trouble(const Dispatch *dispatch, double now, Problem *trouble);

#endif
