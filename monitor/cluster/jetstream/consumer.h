/* The stream of samples, or a mapped partition of it, in order from some place on. The servers push
 * it; if they skip, or have lost the consumer, it asks again from where it has got to. */
#ifndef SKORO_JETSTREAM_CONSUMER_H
#define SKORO_JETSTREAM_CONSUMER_H

#include "adapters/os/work_queue.h"
#include "servers.h"
#include "stream_clock.h"

#define ALL_PARTITIONS SIZE_MAX

typedef struct Consumer Consumer;

/* All that it points to must outlive the consumer. */
typedef struct {
    Servers *servers;
    WorkQueue *jobs;
    int wakeup;
    const char *id; /* of the member */
} ConsumerSetup;

/* It lasts until the next is taken. */
typedef struct {
    StreamPosition position;
    Message message;      /* with the sender's topic; or with none, for a tick */
    uint64_t lost_before; /* the servers no longer had all before this message; or 0 */
} StoredMessage;

/* `position` is the last message that is not wanted. */
Consumer *consumer_open(const ConsumerSetup *setup, size_t partition, uint64_t after_seq);

/* Call this, and nothing else, until it is true. Then close it; or once the jobs have stopped.
 */
bool consumer_prepare_close(Consumer *consumer, double now);
void consumer_close(Consumer *consumer);

/* Call it every few hundredths of a second, and when the bell has rung. */
void consumer_tick(Consumer *consumer, double now);

/* False if none is waiting. */
bool consumer_take(Consumer *consumer, double now, StoredMessage *stored);

/* Of the last message; its time is NaN at first. */
StreamPosition consumer_position(const Consumer *consumer);

/* A tick is a message of the member's own among the samples. Once it has been taken, so has all
 * that the servers had before it. */
void consumer_send_marker(const ConsumerSetup *setup, size_t partition, double now);

/* When the last tick that it has taken was sent; or -INFINITY. */
double consumer_marker_sent_at(const Consumer *consumer);

/* Null unless the servers have refused it. */
const char *consumer_trouble(const Consumer *consumer);

#endif
