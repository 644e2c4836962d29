/* Holds the states that one live signal has sent most recently, so that they keep their names while
 * their samples travel to the checks (see state_value.h). It never refuses a new name, but lets
 * the oldest go. Finding a name that it holds takes no lock. It belongs to one thread. */
#ifndef SKORO_SAMPLE_RECENT_STATES_H
#define SKORO_SAMPLE_RECENT_STATES_H

#include "state_value.h"

/* It holds at least the last this many different states, and at most twice as many. */
enum { RECENT_STATES = 1024 };

/* A zeroed RecentStates is valid and empty. */
typedef struct {
    /* Hash tables from names to states. When the newer is full, it replaces the older. */
    struct json_t *newer, *older;
} RecentStates;

/* Gets the state with this name. It fails as state_acquire does. */
bool recent_states_get(RecentStates *recent, Text name, double *state);

void recent_states_free(RecentStates *recent);

#endif
