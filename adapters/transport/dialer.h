/* Keeps a link to a peer up for ever, on a thread of its own. It looks the host up, has the
 * transport try each address, reports the failure, pauses, and begins again. */
#ifndef SKORO_DIALER_H
#define SKORO_DIALER_H

#include "adapters/base/names.h"
#include "address.h"
#include "link.h"

/* How long a peer may take to accept a connection, and then to finish its handshake. */
enum { ACCEPT_SECONDS = 3, HANDSHAKE_SECONDS = 5 };

/* How a connection ended. A later one says more of the peer than an earlier one. */
typedef enum {
    ATTEMPT_UNREACHABLE, /* nothing accepted it; with no cause, the dialer finds one */
    ATTEMPT_NO_ANSWER,   /* the peer accepted it, and did not finish the handshake */
    ATTEMPT_CLOSED,      /* during the handshake, with no word of why */
    ATTEMPT_REFUSED,
    ATTEMPT_LOST,      /* after the handshake */
    ATTEMPT_RECONNECT, /* by this side, and the link counts as up until a try fails */
} AttemptResult;

typedef struct {
    const SocketAddress *address;
    int stop; /* a descriptor that can be read once the dialer is to stop */
    Problem cause;
    const char *peer; /* whose address it is */
    Names *peers;     /* the transport may add those that it hears of */
} Attempt;

/* Connects, tells the link when it is up, and returns when the connection has ended. */
typedef AttemptResult DialHandler(void *owner, Attempt *attempt);

typedef struct Dialer Dialer;

/* `peer` is as for addresses_resolve. */
Dialer *dialer_start(Link *link, const char *peer, DialHandler *handler, void *owner,
                     Problem *problem);

/* For peers of which any will do. It tries one after another. */
Dialer *dialer_start_among(Link *link, const Names *peers, DialHandler *handler, void *owner,
                           Problem *problem);

/* Takes null. */
void dialer_stop(Dialer *dialer);

/* These fill in the cause, in the same words for every transport. */
AttemptResult attempt_not_accepted(Attempt *attempt);
AttemptResult attempt_not_answered(Attempt *attempt);

#endif
