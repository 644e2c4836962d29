/* A ZeroMQ socket together with what attaches it to an endpoint: CURVE, and the thread that
 * connects it or tracks its peers. The source and the sink both use this. */
#ifndef SKORO_ZEROMQ_ZEROMQ_CONNECTION_H
#define SKORO_ZEROMQ_ZEROMQ_CONNECTION_H

#include "curve.h"
#include "zeromq_bind.h"
#include "zeromq_connect.h"

typedef struct {
    ZeromqSocket zeromq;
    void *events;
    ZapHandler *zap_handler;
    Connector *connector; /* null if the socket binds */
    PeerTracker *tracker; /* null if the socket connects */
    char address[256];    /* to which the socket is bound, or empty */
} ZeromqConnection;

/* The caller has created the socket and set its options. `options` is null for a socket that sends,
 * and `needs_peer` is as for peer_tracker_start. Call zeromq_connection_close even if this
 * fails. */
bool zeromq_connection_open(ZeromqConnection *connection, const Endpoint *endpoint,
                            const SourceOptions *options, bool needs_peer, Link *link,
                            Problem *problem);

/* Waits up to `linger_ms` for queued messages to be sent, or without limit if that is -1. */
void zeromq_connection_close(ZeromqConnection *connection, int linger_ms);

#endif
