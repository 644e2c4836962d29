/* How a link to a peer stands, whatever its transport. Every call is safe from any thread. */
#ifndef SKORO_LINK_H
#define SKORO_LINK_H

#include <stdint.h>

#include "adapters/base/problem.h"

typedef enum {
    LINK_CONNECTING, /* no try has ended yet */
    LINK_UP,
    LINK_REFUSED, /* the peer is there, and one side will not have the other */
    LINK_DOWN,
    LINK_STATES,
} LinkState;

extern const char *const LINK_STATE_NAMES[LINK_STATES];

typedef struct {
    LinkState state;
    Problem words; /* the link, its state and the cause */
} LinkStatus;

typedef struct Link Link;

/* `name` is the subject of every line in the log. A quiet link logs nothing. */
Link *link_create(const char *name, bool is_quiet);

/* Takes null. */
void link_destroy(Link *link);

/* Logs each state and cause once, until the link has been up again. `cause` may be empty. */
void link_change(Link *link, LinkState state, const char *cause);

/* Logs, just as seldom, what changes no state. The text goes on from the link's name. */
PRINTF_LIKE(2, 3) void link_remark(Link *link, const char *format, ...);

/* These take no lock: its state, how often its status has changed, and how often it has stopped
 * being up. */
LinkState link_state(const Link *link);
uint64_t link_changes(const Link *link);
uint64_t link_losses(const Link *link);

LinkStatus link_status(Link *link);

#endif
