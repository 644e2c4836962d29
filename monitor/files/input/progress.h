/* A line on standard error that shows how far long work has got. It appears only on a terminal, and
 * only after a second. */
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
    struct Progress *whole; /* of which this is a share; null for the line itself */
    double share;
    atomic_bool is_abandoned; /* its result is no longer needed */
} Progress;

Progress progress_start(const char *label);

/* One of `count` equal parts, each of which may be on a thread of its own. `whole` may be null. */
Progress progress_part(Progress *whole, size_t count);

/* Takes null. False once the work is abandoned, so that it can serve as the library's callback. */
bool progress_show(void *progress, double done);

void progress_end(Progress *progress);

#endif
