#include "state_value.h"

#include <pthread.h>
#include <search.h>
#include <stdlib.h>

typedef struct {
    Text name; /* points to `letters`, except in a key for a search */
    uint64_t serial;
    size_t holders;
    bool is_permanent;
    char letters[];
} StateEntry;

static void *by_name, *by_serial; /* two search trees of the same entries */
static uint64_t next_serial;
static size_t permanent_count;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static int compare_names(const void *first, const void *second)
{
    Text a = ((const StateEntry *)first)->name, b = ((const StateEntry *)second)->name;
    return a.size == b.size ? memcmp(a.data, b.data, a.size) : a.size < b.size ? -1 : 1;
}

static int compare_serials(const void *first, const void *second)
{
    uint64_t a = ((const StateEntry *)first)->serial, b = ((const StateEntry *)second)->serial;
    return (a > b) - (a < b);
}

static StateEntry *find_name(Text name)
{
    StateEntry **found = tfind(&(StateEntry){.name = name}, &by_name, compare_names);
    return found ? *found : NULL;
}

static StateEntry *find_serial(uint64_t serial)
{
    StateEntry **found = tfind(&(StateEntry){.serial = serial}, &by_serial, compare_serials);
    return found ? *found : NULL;
}

static void remove_entry(StateEntry *entry)
{
    tdelete(entry, &by_name, compare_names);
    tdelete(entry, &by_serial, compare_serials);
    free(entry);
}

/* The new entry has no holder yet. Returns null for an invalid name, or without memory. */
static StateEntry *add_entry(Text name)
{
    if (name.size == 0 || name.size > MAX_STATE_LENGTH || !text_is_printable(name))
        return NULL;
    StateEntry *entry = calloc(1, sizeof *entry + name.size + 1);
    if (!entry)
        return NULL;
    entry->name = (Text){memcpy(entry->letters, name.data, name.size), name.size};
    do
        entry->serial = next_serial++ % STATE_SERIALS;
    while (find_serial(entry->serial));
    if (tsearch(entry, &by_name, compare_names) && tsearch(entry, &by_serial, compare_serials))
        return entry;
    remove_entry(entry);
    return NULL;
}

bool state_acquire(Text name, double *state)
{
    pthread_mutex_lock(&lock);
    StateEntry *entry = find_name(name);
    entry = entry ? entry : add_entry(name);
    if (entry) {
        entry->holders++;
        *state = value_of_bits(STATE_BITS + entry->serial);
    }
    pthread_mutex_unlock(&lock);
    return entry != NULL;
}

bool state_intern(Text name, double *state)
{
    pthread_mutex_lock(&lock);
    bool has_room = permanent_count < MAX_STATES;
    StateEntry *entry = find_name(name);
    entry = entry || !has_room ? entry : add_entry(name);
    if (entry && has_room && !entry->is_permanent) {
        entry->is_permanent = true;
        entry->holders++;
        permanent_count++;
    }
    bool is_interned = entry && entry->is_permanent;
    if (is_interned)
        *state = value_of_bits(STATE_BITS + entry->serial);
    pthread_mutex_unlock(&lock);
    return is_interned;
}

bool state_retain(double value)
{
    if (!is_state(value))
        return true;
    pthread_mutex_lock(&lock);
    StateEntry *entry = find_serial(bits_of(value) - STATE_BITS);
    if (entry)
        entry->holders++;
    pthread_mutex_unlock(&lock);
    return entry != NULL;
}

void state_release(double value)
{
    if (!is_state(value))
        return;
    pthread_mutex_lock(&lock);
    StateEntry *entry = find_serial(bits_of(value) - STATE_BITS);
    if (entry && --entry->holders == 0)
        remove_entry(entry);
    pthread_mutex_unlock(&lock);
}

const char *state_name(double state)
{
    /* Another thread may release the state as soon as the lock is free. */
    static _Thread_local char copy[MAX_STATE_LENGTH + 1];
    pthread_mutex_lock(&lock);
    const StateEntry *entry = find_serial(bits_of(state) - STATE_BITS);
    const char *name = !entry                ? ""
                       : entry->is_permanent ? entry->letters
                                             : memcpy(copy, entry->letters, entry->name.size + 1);
    pthread_mutex_unlock(&lock);
    return name;
}
