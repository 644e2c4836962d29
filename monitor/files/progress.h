/* A line on standard error that shows how far long work has got. It appears only on a terminal, and
 * only after a second. */
#ifndef SKORO_PROGRESS_H
#define SKORO_PROGRESS_H

#include <stdbool.h>

enum { ROWS_PER_PROGRESS = 1 << 14 };

typedef struct {
    const char *label;
    double start, shown_at;
    bool is_wanted, is_shown;
} Progress;

Progress progress_start(const char *label);

/* Always true, so that it can serve as the library's callback. */
bool progress_show(void *progress, double done);

void progress_end(Progress *progress);

#endif
