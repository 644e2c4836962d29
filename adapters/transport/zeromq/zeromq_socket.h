/* A ZeroMQ socket, and the receiving of its multipart messages. Each socket has a context of its
 * own, so that it has its own I/O thread and its own ZAP handler. */
#ifndef SKORO_ZEROMQ_ZEROMQ_SOCKET_H
#define SKORO_ZEROMQ_ZEROMQ_SOCKET_H

#include <pthread.h>
#include <stdatomic.h>
#include <zmq.h>

#include "adapters/transport/transport.h"

/* This many received messages may wait for the monitor before the sender must queue or drop. */
enum { MAX_RECEIVE_QUEUE = 2000 };

typedef struct {
    void *context, *socket;
    pthread_mutex_t lock;     /* guards the socket, which the dialer's thread also uses */
    int descriptor;           /* ZMQ_FD, which is readable when the socket's state changes */
    atomic_bool was_received; /* set when a message arrives, and cleared by the dialer's thread */
    size_t backlog;           /* messages read since the queue was last empty */
} ZeromqSocket;

/* Call zeromq_close even if zeromq_create fails. */
bool zeromq_create(ZeromqSocket *zeromq, int type, Problem *problem);
void zeromq_set(const ZeromqSocket *zeromq, int option, int value);
void zeromq_close(ZeromqSocket *zeromq);

/* Passes up to `max_count` waiting messages to the receiver, and returns how many. Never waits for
 * a message. */
size_t zeromq_receive(ZeromqSocket *zeromq, size_t max_count, const Receiver *receiver);

#endif
