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

Source *zeromq_open_source(const Endpoint *endpoint, const Interest *interest, Problem *problem);
size_t zeromq_drain(Source *source, size_t most, const Receiver *receiver);
void zeromq_tend(Source *source, double now, const Receiver *receiver);
void zeromq_close_source(Source *source);

Sink *zeromq_open_sink(const Endpoint *endpoint, const SinkOptions *options, Problem *problem);
bool zeromq_send(Sink *sink, const Message *message, Purpose purpose, Problem *problem);
void zeromq_close_sink(Sink *sink);

#endif
