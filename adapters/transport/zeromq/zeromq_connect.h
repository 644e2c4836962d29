/* Keeps a connecting ZeroMQ socket connected. libzmq tries only one address of a host name, and
 * never retries after a refusal, so a dialer makes each attempt. A receiver also reconnects after a
 * long silence, in case the connection has stalled. */
#ifndef SKORO_ZEROMQ_ZEROMQ_CONNECT_H
#define SKORO_ZEROMQ_ZEROMQ_CONNECT_H

#include "zeromq_socket.h"

typedef struct Connector Connector;

/* `events` comes from zeromq_events_open. `options` is null for a socket that sends. */
Connector *connector_start(ZeromqSocket *zeromq, void *events, const char *address,
                           const SourceOptions *options, Link *link, Problem *problem);

/* Leaves the socket connected, so that it can still send what it has queued. */
void connector_stop(Connector *connector);

/* Returns true once after libzmq has dropped the connection for an oversized or damaged frame. */
bool connector_had_bad_frame(Connector *connector);

#endif
