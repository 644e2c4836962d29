/* The parts of a running monitor. Only its loop touches them; other threads ask through `calls`. */
#ifndef SKORO_PARTS_H
#define SKORO_PARTS_H

#include "incidents.h"
#include "links.h"
#include "loop_calls.h"
#include "run_log.h"

typedef struct {
    const Config *config;
    double started_at;   /* Unix time */
    double now;          /* when the loop last took messages */
    double behind_since; /* NaN unless messages have been waiting ever since */
    LoopCalls *calls;
    Outbox *outbox;
    Fleet *fleet;
    Intake *intake;
    Links links;
    Incidents *incidents;
    RunLog *runs;    /* null if there is neither a dashboard nor `run_events` */
    Problem trouble; /* empty unless the monitor itself has any */
} Parts;

/* Brings `trouble` up to date. */
void parts_note_trouble(Parts *parts, double now);

/* With a null rig, the status of a check that still waits for its first. */
StatusEvent parts_status(const Parts *parts, const Rig *rig, size_t check);

#endif
