/* A link is the state of one connection to a peer, in the same terms for every transport. The
 * transport sets the state, the link logs each change, and the monitor reads the state for its
 * statuses and metrics. Every function is safe from any thread. */
#ifndef SKORO_LINK_H
#define SKORO_LINK_H

#include <stdint.h>

#include "adapters/base/problem.h"

typedef enum {
    LINK_CONNECTING, /* no attempt has ended yet */
    LINK_UP,
    LINK_REFUSED, /* the peer is reachable, but one end rejects the other */
    LINK_DOWN,
    LINK_STATES,
} LinkState;

extern const char *const LINK_STATE_NAMES[LINK_STATES];

typedef struct {
    LinkState state;
    Problem description; /* a sentence with the link's name, its state and the cause */
} LinkStatus;

typedef struct Link Link;

/* `name` is the subject of every line in the log. A quiet link logs nothing. */
Link *link_create(const char *name, bool is_quiet);

void link_destroy(Link *link);

/* Sets the state. Each pair of state and cause is logged only once per outage. `cause` may be
 * empty. */
void link_change(Link *link, LinkState state, const char *cause);

/* Logs a line that begins with the link's name, and leaves the state as it is. The same line is not
 * repeated until the link has come up or gone down. */
PRINTF_LIKE(2, 3) void link_log(Link *link, const char *format, ...);

/* These take no lock. They return the link's state, how often its status has changed, and how often
 * it has gone from up to any other state. */
LinkState link_state(const Link *link);
uint64_t link_changes(const Link *link);
uint64_t link_losses(const Link *link);

LinkStatus link_status(Link *link);

#endif
