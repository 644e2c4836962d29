/* The sockets on which samples arrive. */
#ifndef SKORO_LIVE_SOURCES_H
#define SKORO_LIVE_SOURCES_H

#include "monitor/live/rigs/router.h"

typedef struct LiveSources LiveSources;

/* `is_quiet` is as for link_create. */
LiveSources *live_sources_open(const Config *config, Router *router, bool is_quiet,
                               Problem *problem);
void live_sources_close(LiveSources *sources);

/* Takes a batch from each source. True if more may be waiting. */
bool live_sources_drain(LiveSources *sources, double now);

/* Waits for a message, or for `bell` to be readable. True if that is. */
bool live_sources_wait(LiveSources *sources, int wakeup, double seconds);

/* Whether standard input is a source, and has ended. */
bool live_sources_has_ended(const LiveSources *sources);

/* Null if the side is a file or a model. */
const Source *live_sources_source(const LiveSources *sources, SkoroSide side);

#endif
