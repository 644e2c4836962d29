/* Serves a script, such as a test, that controls a standalone monitor through standard input. The
 * monitor prints a `ready` event once its links have connected or timed out. The script may then
 * write samples, and stops the monitor by closing standard input.
 *
 * Samples of a live stream may still be on their way then, and a rig that keeps running has its
 * last run cut anywhere. So the monitor prints `end`, and listens until it knows of each stream
 * whether it is still sending or has stopped. It prints that in a `stop` event for each rig, by
 * which the script can tell a run that was cut from one that a side has abandoned. */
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
    double ended_at;     /* when standard input ended, or NaN */
    double caught_up_at; /* since when, after that, no message has waited for the monitor */
} Script;

Script script_of(const Config *config, const LiveSources *sources, double now);

/* Call this on every turn of the loop. */
void script_poll(Script *script, const Runtime *runtime, double now);

#endif
