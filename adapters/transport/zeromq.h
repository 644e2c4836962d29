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
} Link;

bool link_create(Link *link, int type, Problem *problem);
void link_set(const Link *link, int option, int value);

/* Binds or connects, and writes the address that resulted. */
bool link_attach(Link *link, const Endpoint *endpoint, char *address, size_t size,
                 Problem *problem);
void link_close(Link *link);

/* Receives messages of one or two frames. `streak` counts those since the queue was last empty. */
size_t link_drain(void *socket, size_t most, size_t *streak, const Receiver *receiver);

#endif
