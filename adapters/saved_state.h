/* A row of values in msgpack, by which one monitor tells another where it stood. Each call writes
 * the value that it points to, or reads it; so one function does both, and they cannot disagree. */
#ifndef SKORO_ADAPTERS_SAVED_STATE_H
#define SKORO_ADAPTERS_SAVED_STATE_H

#include "adapters/base/json.h"
#include "adapters/base/names.h"
#include "adapters/sample/run_label.h"

typedef struct {
    Buffer *written; /* null if it is read */
    Text unread;
    double now;      /* on the clock of whoever writes or reads it */
    bool is_damaged; /* once it is, reading changes nothing */
} SavedState;

static inline bool saved_state_is_read(const SavedState *saved)
{
    return !saved->written;
}

void memo_flag(SavedState *saved, bool *flag);
void memo_integer(SavedState *saved, int64_t *integer);
void memo_count(SavedState *saved, uint64_t *count);
void memo_real(SavedState *saved, double *real);

/* For an enum, a size or a set of bits, below `limit`. It gives the value that now holds. */
size_t memo_index(SavedState *saved, size_t index, size_t limit);

/* It is kept as an age, since no two monitors share a clock. */
void memo_moment(SavedState *saved, double *moment);

/* A signal's: a number or a state. */
void memo_value(SavedState *saved, double *value);

/* What is read points into the memo. */
void memo_text(SavedState *saved, Text *text);

void memo_label(SavedState *saved, RunLabel *label);
void memo_names(SavedState *saved, Names *names);

/* An object or a list, which reading releases and replaces. */
void memo_json(SavedState *saved, json_t **json);

#endif
