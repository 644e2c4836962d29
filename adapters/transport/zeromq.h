/* What the ZeroMQ source and sink share. */
#ifndef SKORO_ZEROMQ_H
#define SKORO_ZEROMQ_H

#include <zmq.h>

#include "curve.h"

/* The messages that may wait for the monitor before their sender feels it. */
enum { RECEIVE_QUEUE = 2000 };

/* A socket in a context of its own, so that each has its own doorman and I/O thread. */
typedef struct {
    void *context, *socket;
    Doorman *doorman;
} Zeromq;

bool zeromq_create(Zeromq *zeromq, int type, Problem *problem);
void zeromq_set(const Zeromq *zeromq, int option, int value);

/* Binds or connects, and writes the address that resulted. */
bool zeromq_attach(Zeromq *zeromq, const Endpoint *endpoint, char *address, size_t size,
                   Problem *problem);
void zeromq_close(Zeromq *zeromq);

/* Receives messages of one or two frames. `streak` counts those since the queue was last empty. */
size_t zeromq_receive(void *socket, size_t most, size_t *streak, const Receiver *receiver);

#endif
