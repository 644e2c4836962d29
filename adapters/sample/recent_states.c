#include "recent_states.h"

#include <jansson.h>

static double state_in(const json_t *bits)
{
    return value_of_bits((uint64_t)json_integer_value(bits));
}

static void release_all(json_t *table)
{
    for (void *at = json_object_iter(table); at; at = json_object_iter_next(table, at))
        state_release(state_in(json_object_iter_value(at)));
    json_decref(table);
}

bool recent_states_get(RecentStates *recent, Text name, double *state)
{
    const json_t *known = json_object_getn(recent->newer, name.data, name.size);
    if (known) {
        *state = state_in(known);
        return true;
    }
    if (!state_acquire(name, state))
        return false;
    if (!recent->newer || json_object_size(recent->newer) == RECENT_STATES) {
        release_all(recent->older);
        *recent = (RecentStates){json_object(), recent->newer};
    }
    json_t *bits = json_integer((json_int_t)bits_of(*state));
    if (json_object_setn_new_nocheck(recent->newer, name.data, name.size, bits) == 0)
        return true;
    state_release(*state);
    return false;
}

void recent_states_free(RecentStates *recent)
{
    release_all(recent->newer);
    release_all(recent->older);
    *recent = (RecentStates){0};
}
