/* Serves a script, such as a test, that controls a standalone monitor through standard input. The
 * monitor prints a `ready` event once its links have connected or timed out. The script may then
 * write samples, and stops the monitor by closing standard input. */
#ifndef SKORO_SCRIPT_H
#define SKORO_SCRIPT_H

#include "runtime.h"
#include "sources.h"

typedef struct {
    bool is_present; /* a script controls this monitor */
    const LiveSources *sources;
    bool is_done; /* standard input has ended, and all the samples can be decided */
    bool has_reported_ready;
    double began_at, polled_at;
} Script;

Script script_of(const Config *config, const LiveSources *sources, double now);

/* Call this on every turn of the loop. */
void script_poll(Script *script, const Runtime *runtime, double now);

#endif
