/* The parts of a running monitor. Only its loop touches them; other threads ask through `calls`. */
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
    bool is_quiet;             /* as for link_create */
    atomic_bool should_stop;   /* any thread may set it */
    bool is_done, has_stopped; /* the driver has no more to do; and has finished */
    double started_at;         /* Unix time */
    double now;                /* when the loop last took messages, on the fleet's clock */
    double behind_since;       /* NaN unless messages have been waiting ever since */
    LoopCalls *calls;
    Outbox *outbox;
    Fleet *fleet;
    Router *router;
    Links links;
    Incidents *incidents;
    RunLog *runs;                    /* null if there is neither a dashboard nor `run_events` */
    Problem driver_trouble, trouble; /* empty unless it has any; the second is all the monitor's */
};

/* It sends alarms to the outbox, and the rest to the parts that want it. */
CheckListener runtime_listener(Runtime *runtime);

/* Brings `trouble` up to date. */
void runtime_note_trouble(Runtime *runtime);

/* With a null rig, the status of a check that still waits for its first. False if it is not to be
 * shown. */
bool runtime_status(const Runtime *runtime, const Rig *rig, size_t check, StatusEvent *status);

/* Gives out the verdicts that wait, and a last status of each check. */
void runtime_emit_final_statuses(Runtime *runtime);

#endif
