/* The link of a ZeroMQ socket that connects. libzmq tries one address of a name, and gives up for
 * good after a refusal, so each try is the dialer's. */
#ifndef SKORO_ZEROMQ_ZEROMQ_CONNECT_H
#define SKORO_ZEROMQ_ZEROMQ_CONNECT_H

#include "zeromq_socket.h"

typedef struct Connector Connector;

/* `events` is from zeromq_events_open. `interest` is null for a socket that sends. */
Connector *connector_start(ZeromqSocket *zeromq, void *events, const char *address,
                           const SourceOptions *options, Link *link, Problem *problem);

/* Leaves the socket connected, so that it can still send what it has. Takes null. */
void connector_stop(Connector *connector);

/* True once for each time that a frame was too large, and cost the connection. */
bool connector_had_bad_frame(Connector *connector);

#endif
