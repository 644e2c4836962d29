#include "progress.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "adapters/os/clock.h"

static const double QUIET_SECONDS = 1, REFRESH_SECONDS = 0.1;

Progress progress_start(const char *label)
{
    return (Progress){.label = label, .start = clock_now(), .is_wanted = isatty(STDERR_FILENO)};
}

Progress progress_part(Progress *whole, size_t count)
{
    return (Progress){
        .is_wanted = whole && whole->is_wanted, .whole = whole, .fraction = 1 / (double)count};
}

static void print_line(Progress *line)
{
    double now = clock_now();
    if (now - line->start >= QUIET_SECONDS && now - line->shown_at >= REFRESH_SECONDS) {
        fprintf(stderr, "\r%s: %.0f%%, %.0f s\033[K", line->label, 100 * line->done,
                now - line->start);
        line->shown_at = now;
        line->is_shown = true;
    }
}

static void advance(Progress *progress, double done)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    double step = done - progress->done;
    progress->done = done;
    for (; progress->whole; progress = progress->whole) {
        step *= progress->fraction;
        progress->whole->done += step;
    }
    print_line(progress);
    pthread_mutex_unlock(&lock);
}

bool progress_show(void *context, double done)
{
    Progress *progress = context;
    if (progress && progress->is_wanted)
        advance(progress, done);
    while (progress && !progress->is_abandoned)
        progress = progress->whole;
    return !progress;
}

void progress_end(Progress *progress)
{
    if (progress->is_shown)
        fputs("\r\033[K", stderr);
    progress->is_shown = false;
}
