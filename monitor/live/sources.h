/* The sources from which a standalone monitor receives samples. It opens one source for each live
 * side, or one for both if they have the same endpoint, and passes their messages to the router in
 * small batches. Only the loop's thread uses it. */
#ifndef SKORO_LIVE_SOURCES_H
#define SKORO_LIVE_SOURCES_H

#include "monitor/live/output/outbox.h"
#include "monitor/live/rigs/router.h"

typedef struct LiveSources LiveSources;

/* `is_quiet` is as for link_create. */
LiveSources *live_sources_open(const Config *config, Router *router, Outbox *outbox, bool is_quiet,
                               Problem *problem);
void live_sources_close(LiveSources *sources);

/* Takes a batch from each source. True if more may be waiting. The first alarm goes out at once,
 * and the caller flushes any others, which then share one sync of the journal. */
bool live_sources_drain(LiveSources *sources, double now);

/* Waits at most `seconds` for a message, or for `wakeup` to be readable. True if `wakeup` is. */
bool live_sources_wait(LiveSources *sources, int wakeup, double seconds);

/* Whether standard input is a source, and has ended. */
bool live_sources_has_ended(const LiveSources *sources);

/* Null if the side is a file or a model. */
const Source *live_sources_source(const LiveSources *sources, SkoroSide side);

#endif
