#include "link.h"

#include <pthread.h>
#include <stdatomic.h>

#include "adapters/base/memory.h"
#include "adapters/base/names.h"
#include "adapters/os/console.h"

enum { MAX_LINES_PER_OUTAGE = 32 };

const char *const LINK_STATE_NAMES[LINK_STATES] = {"connecting", "up", "refused", "down"};

struct Link {
    char *name;
    _Atomic LinkState state;
    _Atomic uint64_t changes, losses;
    bool is_quiet;
    pthread_mutex_t lock; /* guards the rest */
    LinkStatus status;
    Names logged; /* the lines since the link last came up or went down */
};

static Problem describe(const Link *link, LinkState state, const char *cause)
{
    Problem description;
    problem_set(&description, "%s is %s%s%s", link->name, LINK_STATE_NAMES[state],
                cause[0] != '\0' ? ": " : "", cause);
    text_make_printable(description.text);
    return description;
}

Link *link_create(const char *name, bool is_quiet)
{
    Link *link = allocate(1, sizeof *link);
    link->name = string_copy(name);
    link->is_quiet = is_quiet;
    link->status.description = describe(link, LINK_CONNECTING, "");
    pthread_mutex_init(&link->lock, NULL);
    return link;
}

void link_destroy(Link *link)
{
    if (!link)
        return;
    pthread_mutex_destroy(&link->lock);
    names_free(&link->logged);
    free(link->name);
    free(link);
}

/* Attempts that alternate between two failures would otherwise fill the log. */
static void log_once(Link *link, const char *line)
{
    size_t count = link->logged.count;
    if (!link->is_quiet && count < MAX_LINES_PER_OUTAGE &&
        names_add(&link->logged, text_of(line)) == count)
        log_line("%s", line);
}

void link_change(Link *link, LinkState state, const char *cause)
{
    Problem description = describe(link, state, cause);
    pthread_mutex_lock(&link->lock);
    LinkStatus *status = &link->status;
    if (strcmp(description.text, status->description.text) != 0) {
        if (state == LINK_UP || status->state == LINK_UP)
            names_free(&link->logged);
        log_once(link, description.text);
        link->losses += status->state == LINK_UP;
        *status = (LinkStatus){state, description};
        link->state = state;
        link->changes++;
    }
    pthread_mutex_unlock(&link->lock);
}

void link_log(Link *link, const char *format, ...)
{
    Buffer line = {0};
    buffer_print(&line, "%s ", link->name);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&line, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&link->lock);
    log_once(link, line.data);
    pthread_mutex_unlock(&link->lock);
    buffer_free(&line);
}

LinkState link_state(const Link *link)
{
    return link->state;
}

uint64_t link_changes(const Link *link)
{
    return link->changes;
}

uint64_t link_losses(const Link *link)
{
    return link->losses;
}

LinkStatus link_status(Link *link)
{
    pthread_mutex_lock(&link->lock);
    LinkStatus status = link->status;
    pthread_mutex_unlock(&link->lock);
    return status;
}
