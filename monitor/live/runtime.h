/* The state of a running monitor, which the service opens and its driver works on. Only the loop's
 * thread touches it, and other threads reach it through `calls`. This module also routes what the
 * checks report to the outputs, and builds statuses. */
#ifndef SKORO_LIVE_RUNTIME_H
#define SKORO_LIVE_RUNTIME_H

#include <stdatomic.h>

#include "links.h"
#include "loop_calls.h"
#include "monitor/live/output/incidents.h"
#include "monitor/live/output/outbox.h"
#include "monitor/live/rigs/router.h"
#include "run_log.h"

struct Runtime {
    const Config *config;
    Driver driver;
    bool is_quiet;           /* as for link_create */
    atomic_bool should_stop; /* any thread may set it */
    bool is_done;            /* the driver has no more to do, so the loop should stop */
    bool has_stopped;        /* the loop has stopped, and only the final statuses follow */
    double started_at;       /* Unix time */
    double now;              /* when the loop last took messages, on the fleet's clock */
    double behind_since;     /* since when messages have waited without a break, or NaN */
    LoopCalls *calls;
    Outbox *outbox;
    Fleet *fleet;
    Router *router;
    Links links;
    Incidents *incidents;
    RunLog *runs;           /* null if there is neither a dashboard nor `run_events` */
    Problem driver_trouble; /* what is wrong with the driver; empty if nothing is */
    Problem trouble;        /* all that is wrong with the monitor, for a status's `trouble` */
};

/* A listener that sends alarms to the outbox, incidents to `incidents`, and runs to the run log. */
CheckListener runtime_listener(Runtime *runtime);

/* Brings `trouble` up to date. */
void runtime_note_trouble(Runtime *runtime);

/* Fills in a check's status. With a null rig, it is the status of a check that waits for its first
 * rig. False if the status must not be shown. */
bool runtime_status(const Runtime *runtime, const Rig *rig, size_t check, StatusEvent *status);

/* Emits the pending run events, and a last status of each check. */
void runtime_emit_final_statuses(Runtime *runtime);

#endif
