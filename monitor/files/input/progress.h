/* A progress line on standard error for long work. It appears only on a terminal, and only
 * after a second. The work can be divided into parts, which may run on different threads. */
#ifndef SKORO_INPUT_PROGRESS_H
#define SKORO_INPUT_PROGRESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum { ROWS_PER_PROGRESS = 1 << 14 };

typedef struct Progress {
    const char *label;
    double start, shown_at, done;
    bool is_wanted, is_shown;
    struct Progress *whole; /* that this is a part of; null for the line itself */
    double fraction;
    atomic_bool is_abandoned; /* the result of this work is not needed any more */
} Progress;

Progress progress_start(const char *label);

/* Returns one of `count` equal parts of `whole`, which may be null. */
Progress progress_part(Progress *whole, size_t count);

/* `done` goes from 0 to 1, and `progress` may be null. Returns false once the work is
 * abandoned, so this fits libskoro's `keep_going` callback. */
bool progress_show(void *progress, double done);

/* Erases the line. */
void progress_end(Progress *progress);

#endif
