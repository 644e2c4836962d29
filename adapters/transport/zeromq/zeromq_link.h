/* A ZeroMQ socket with all that attaches it to an endpoint. The source and the sink share this. */
#ifndef SKORO_ZEROMQ_ZEROMQ_LINK_H
#define SKORO_ZEROMQ_ZEROMQ_LINK_H

#include "curve.h"
#include "zeromq_bind.h"
#include "zeromq_connect.h"

typedef struct {
    Zeromq zeromq;
    void *events;
    ZapHandler *zap_handler;
    Connector *connector; /* one of these two is null */
    Greeter *greeter;
    char address[256]; /* that it is bound to, or empty */
} ZeromqLink;

/* The socket must have been created, and have its options. `interest` is null for one that sends.
 * `needs_peer` is as for greeter_start. Call zeromq_link_close whatever the result. */
bool zeromq_link_open(ZeromqLink *own, const Endpoint *endpoint, const SourceOptions *interest,
                      bool needs_peer, Link *link, Problem *problem);

/* Waits so long for what has yet to be sent; for ever if it is -1. */
void zeromq_link_close(ZeromqLink *own, int linger_ms);

#endif
