#include "progress.h"

#include <stdio.h>
#include <unistd.h>

#include "adapters/base/clock.h"

static const double QUIET_SECONDS = 1, REFRESH_SECONDS = 0.1;

Progress progress_start(const char *label)
{
    return (Progress){.label = label, .start = clock_now(), .is_wanted = isatty(STDERR_FILENO)};
}

bool progress_show(void *context, double done)
{
    Progress *progress = context;
    double now = progress->is_wanted ? clock_now() : 0;
    if (now - progress->start >= QUIET_SECONDS && now - progress->shown_at >= REFRESH_SECONDS) {
        fprintf(stderr, "\r%s: %.0f%%, %.0f s\033[K", progress->label, 100 * done,
                now - progress->start);
        progress->shown_at = now;
        progress->is_shown = true;
    }
    return true;
}

void progress_end(Progress *progress)
{
    if (progress->is_shown)
        fputs("\r\033[K", stderr);
    progress->is_shown = false;
}
