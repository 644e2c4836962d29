/* Reads the stream of samples, or one mapped partition of it, in order from a given message on.
 * This is where samples enter a member; the dispatch takes them from here.
 *
 * The servers push the messages. If they skip one, or lose their consumer, this module asks again
 * from the last message taken, and reports what the servers no longer have. Every call is made on
 * the loop, and waits for a server only in consumer_close. */
#ifndef SKORO_JETSTREAM_CONSUMER_H
#define SKORO_JETSTREAM_CONSUMER_H

#include "adapters/os/work_queue.h"
#include "servers.h"
#include "stream_clock.h"

#define ALL_PARTITIONS SIZE_MAX

typedef struct Consumer Consumer;

/* The setup, and all that it points to, must outlive the consumer. */
typedef struct {
    Servers *servers;
    WorkQueue *jobs;
    int wakeup;     /* signalled when messages arrive */
    const char *id; /* of the member */
} ConsumerSetup;

/* Valid until the next call of consumer_take. */
typedef struct {
    StreamPosition position;
    Message message;      /* has the sender's topic; a marker has no topic */
    uint64_t lost_before; /* the servers may have dropped unread messages before this seq; or 0 */
} StoredMessage;

/* Starts with the message after `after_seq`. `partition` may be ALL_PARTITIONS. */
Consumer *consumer_open(const ConsumerSetup *setup, size_t partition, uint64_t after_seq);

/* Ends the subscription in a job, so that consumer_close need not wait. Call this, and nothing
 * else, until it returns true. */
bool consumer_prepare_close(Consumer *consumer, double now);

/* Call this once consumer_prepare_close has returned true, or the jobs have stopped. */
void consumer_close(Consumer *consumer);

/* Call this every few hundredths of a second, and after each wakeup. */
void consumer_tick(Consumer *consumer, double now);

/* Returns false if no message is waiting. */
bool consumer_take(Consumer *consumer, double now, StoredMessage *stored);

/* The position of the last message taken. Its time is NaN before the first. */
StreamPosition consumer_position(const Consumer *consumer);

/* Puts a marker, a message of the member's own, among the samples. Once the member has taken the
 * marker, it has also taken all that the servers stored before. */
void consumer_send_marker(const ConsumerSetup *setup, size_t partition, double now);

/* When this member sent the last marker that the consumer has taken; or -INFINITY. */
double consumer_marker_sent_at(const Consumer *consumer);

/* Why the last attempt to open the stream failed; null if it succeeded. */
const char *consumer_trouble(const Consumer *consumer);

#endif
