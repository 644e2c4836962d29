/* A dialer keeps a link to a peer up, on a thread of its own, for every transport that connects. It
 * resolves the host, lets the transport try each address, reports a failure to the link, backs off,
 * and starts again. The transport supplies only the work of one connection. */
#ifndef SKORO_DIALER_H
#define SKORO_DIALER_H

#include "adapters/base/names.h"
#include "address.h"
#include "link.h"

/* How long a peer may take to accept a connection, and then to finish its handshake. */
enum { ACCEPT_SECONDS = 3, HANDSHAKE_SECONDS = 5 };

/* How an attempt ended. When several addresses fail, the result that is latest in this list is
 * reported, since it says the most about the peer. */
typedef enum {
    ATTEMPT_UNREACHABLE, /* nothing accepted; the dialer fills in an empty cause */
    ATTEMPT_NO_ANSWER,   /* the peer accepted, and did not finish the handshake */
    ATTEMPT_CLOSED,      /* the peer closed during the handshake, giving no reason */
    ATTEMPT_REFUSED,     /* one end rejected the other */
    ATTEMPT_LOST,        /* the connection broke after the handshake */
    ATTEMPT_RECONNECT,   /* this end chose to reconnect; the link is up until a try fails */
} AttemptResult;

/* One attempt to connect to one address. */
typedef struct {
    const SocketAddress *address;
    int stop;         /* a descriptor that becomes readable when the dialer must stop */
    Problem cause;    /* the handler sets it to why the attempt ended */
    const char *peer; /* the peer to which the address belongs */
    Names *peers;     /* the handler may add peers that it discovers */
} Attempt;

/* Connects, sets the link to LINK_UP once the handshake is done, and returns when the connection
 * has ended. It runs on the dialer's thread. */
typedef AttemptResult DialHandler(void *owner, Attempt *attempt);

typedef struct Dialer Dialer;

/* `peer` is HOST:PORT or ipc://PATH. The link and the owner must outlive the dialer. */
Dialer *dialer_start(Link *link, const char *peer, DialHandler *handler, void *owner,
                     Problem *problem);

/* Tries the peers in turn, and stays with whichever is up. */
Dialer *dialer_start_among(Link *link, const Names *peers, DialHandler *handler, void *owner,
                           Problem *problem);

/* Waits for the handler to return, but not for a name lookup that hangs. */
void dialer_stop(Dialer *dialer);

/* These set the cause of a timeout, in the same words for every transport, and return its
 * result. */
AttemptResult attempt_not_accepted(Attempt *attempt);
AttemptResult attempt_not_answered(Attempt *attempt);

#endif
