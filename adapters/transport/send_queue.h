/* Messages that a sink has yet to get rid of, in order. */
#ifndef SKORO_TRANSPORT_SEND_QUEUE_H
#define SKORO_TRANSPORT_SEND_QUEUE_H

#include "transport.h"

/* The events that wait for a peer. Past that the oldest go, so the last word is always right. */
enum { MAX_WAITING_EVENTS = 20000 };

typedef struct QueuedMessage {
    struct QueuedMessage *next;
    Message message; /* its topic also ends with a NUL */
    SendPurpose purpose;
    int id; /* for the transport */
    char bytes[];
} QueuedMessage;

/* Zero is a valid empty one. */
typedef struct {
    QueuedMessage *first, *last;
    size_t count;
} SendQueue;

/* Copies a message, which must have a topic. Free the copy with free(). */
QueuedMessage *queued_message_create(const Message *message, SendPurpose purpose);

void send_queue_add(SendQueue *queue, QueuedMessage *queued);

/* Takes out the one after `before`, or the first if that is null. There must be one. */
QueuedMessage *send_queue_take(SendQueue *queue, QueuedMessage *before);

/* Drops the oldest if it is full, and has the link say so. */
void send_queue_make_room(SendQueue *queue, Link *link);

void send_queue_free(SendQueue *queue);

/* They are not worth sending after an outage. */
void send_queue_drop_statuses(SendQueue *queue);

#endif
