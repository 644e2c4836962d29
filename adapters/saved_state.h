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
} Memo;

static inline bool memo_is_read(const Memo *memo)
{
    return !memo->written;
}

void memo_flag(Memo *memo, bool *flag);
void memo_integer(Memo *memo, int64_t *integer);
void memo_count(Memo *memo, uint64_t *count);
void memo_real(Memo *memo, double *real);

/* For an enum, a size or a set of bits, below `limit`. It gives the value that now holds. */
size_t memo_index(Memo *memo, size_t index, size_t limit);

/* It is kept as an age, since no two monitors share a clock. */
void memo_moment(Memo *memo, double *moment);

/* A signal's: a number or a state. */
void memo_value(Memo *memo, double *value);

/* What is read points into the memo. */
void memo_text(Memo *memo, Text *text);

void memo_label(Memo *memo, RunLabel *label);
void memo_names(Memo *memo, Names *names);

/* An object or a list, which reading releases and replaces. */
void memo_json(Memo *memo, json_t **json);

#endif
