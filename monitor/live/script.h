/* A program, such as a test, that runs the monitor by way of its standard input: it is told when
 * the monitor is ready, may write samples, and ends the monitor by closing that. */
#ifndef SKORO_SCRIPT_H
#define SKORO_SCRIPT_H

#include "runtime.h"
#include "sources.h"

typedef struct {
    bool is_present;
    const LiveSources *sources;
    bool is_done; /* its input has ended, and all that it sent can be decided */
    bool has_reported_ready;
    double began_at, polled_at;
} Script;

Script script_of(const Config *config, const LiveSources *sources, double now);

/* Call it on every turn of the loop. */
void script_poll(Script *script, const Runtime *runtime, double now);

#endif
