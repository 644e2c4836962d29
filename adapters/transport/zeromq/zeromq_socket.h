/* A ZeroMQ socket, in a context of its own, so that each has its own doorman and I/O thread. */
#ifndef SKORO_ZEROMQ_ZEROMQ_SOCKET_H
#define SKORO_ZEROMQ_ZEROMQ_SOCKET_H

#include <pthread.h>
#include <stdatomic.h>
#include <zmq.h>

#include "adapters/transport/transport.h"

/* The messages that may wait for the monitor before their sender feels it. */
enum { MAX_RECEIVE_QUEUE = 2000 };

typedef struct {
    void *context, *socket;
    pthread_mutex_t lock;     /* of the socket, which its dialer's thread uses too */
    int descriptor;           /* it can be read when the socket has news */
    atomic_bool was_received; /* for the dialer to clear */
    size_t backlog;           /* of messages since the queue was last empty */
} ZeromqSocket;

/* Call zeromq_close whatever the result. */
bool zeromq_create(ZeromqSocket *zeromq, int type, Problem *problem);
void zeromq_set(const ZeromqSocket *zeromq, int option, int value);
void zeromq_close(ZeromqSocket *zeromq);

size_t zeromq_receive(ZeromqSocket *zeromq, size_t max_count, const Receiver *receiver);

#endif
