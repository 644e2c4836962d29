/* Binds a ZeroMQ socket, and keeps its link's state up to date as peers connect and disconnect. */
#ifndef SKORO_ZEROMQ_ZEROMQ_BIND_H
#define SKORO_ZEROMQ_ZEROMQ_BIND_H

#include "zeromq_socket.h"

/* Refuses an address that is in use, including an ipc:// path, which libzmq would take over. */
bool zeromq_bind(const ZeromqSocket *zeromq, const char *address, Problem *problem);

typedef struct PeerTracker PeerTracker;

/* Counts the socket's peers on a thread of its own. `events` comes from zeromq_events_open. With
 * `needs_peer`, the link is up only while it has a peer. Otherwise it is always up. */
PeerTracker *peer_tracker_start(void *events, Link *link, bool needs_peer, Problem *problem);

void peer_tracker_stop(PeerTracker *tracker);

#endif
