/* The link of a ZeroMQ socket that binds, and to which peers come and go. */
#ifndef SKORO_ZEROMQ_ZEROMQ_BIND_H
#define SKORO_ZEROMQ_ZEROMQ_BIND_H

#include "zeromq_socket.h"

/* Refuses an address that is in use, also an ipc:// one. */
bool zeromq_bind(const ZeromqSocket *zeromq, const char *address, Problem *problem);

typedef struct PeerTracker PeerTracker;

/* Follows the peers, on a thread of its own. `events` is from zeromq_events_open. A link that needs
 * a peer is up only while it has one; any other is up for good. */
PeerTracker *peer_tracker_start(void *events, Link *link, bool needs_peer, Problem *problem);

/* Takes null. */
void peer_tracker_stop(PeerTracker *tracker);

#endif
