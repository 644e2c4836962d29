/* A first-in, first-out queue of the messages that a sink has not yet sent, or that its peer has
 * not yet confirmed. The queue owns its messages, and has no lock of its own. */
#ifndef SKORO_TRANSPORT_SEND_QUEUE_H
#define SKORO_TRANSPORT_SEND_QUEUE_H

#include "transport.h"

/* At most this many events wait for a peer. Beyond that the oldest are dropped, so that the peer
 * still learns the latest state. */
enum { MAX_WAITING_EVENTS = 20000 };

typedef struct QueuedMessage {
    struct QueuedMessage *next;
    Message message; /* its topic also ends with a NUL */
    SendPurpose purpose;
    int id; /* the transport's number for it, to match a confirmation */
    char bytes[];
} QueuedMessage;

/* A zeroed queue is empty. */
typedef struct {
    QueuedMessage *first, *last;
    size_t count;
} SendQueue;

/* Copies a message, which must have a topic. Free the copy with free(). */
QueuedMessage *queued_message_create(const Message *message, SendPurpose purpose);

void send_queue_add(SendQueue *queue, QueuedMessage *queued);

/* Removes and returns the message after `before`, or the first if `before` is null. That message
 * must exist. */
QueuedMessage *send_queue_take(SendQueue *queue, QueuedMessage *before);

/* If the queue is full, drops the oldest message and logs that on the link. */
void send_queue_make_room(SendQueue *queue, Link *link);

void send_queue_free(SendQueue *queue);

/* Drops the statuses, which are out of date after an outage. */
void send_queue_drop_statuses(SendQueue *queue);

#endif
