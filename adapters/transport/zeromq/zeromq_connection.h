/* A ZeroMQ socket with all that attaches it to an endpoint. The source and the sink share this. */
#ifndef SKORO_ZEROMQ_ZEROMQ_CONNECTION_H
#define SKORO_ZEROMQ_ZEROMQ_CONNECTION_H

#include "curve.h"
#include "zeromq_bind.h"
#include "zeromq_connect.h"

typedef struct {
    ZeromqSocket zeromq;
    void *events;
    ZapHandler *zap_handler;
    Connector *connector; /* one of these two is null */
    PeerTracker *tracker;
    char address[256]; /* that it is bound to, or empty */
} ZeromqConnection;

/* The socket must have been created, and have its options. `interest` is null for one that sends.
 * `needs_peer` is as for peer_tracker_start. Call zeromq_connection_close whatever the result. */
bool zeromq_connection_open(ZeromqConnection *connection, const Endpoint *endpoint,
                            const SourceOptions *options, bool needs_peer, Link *link,
                            Problem *problem);

/* Waits so long for what has yet to be sent; for ever if it is -1. */
void zeromq_connection_close(ZeromqConnection *connection, int linger_ms);

#endif
