/* A model that follows one system: afresh for each of its runs, and as far as it has got. It never
 * waits for the model, and has no clock: `now` is the caller's, in seconds. */
#ifndef SKORO_FOLLOWER_H
#define SKORO_FOLLOWER_H

#include "monitor/timeline/point.h"
#include "plan.h"

/* Every run of the system gets one of the model. Once a model has halted, the rest of its run is
 * rows of unknowns. */
typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    void (*jump)(void *context, const Hole *hole); /* the system's clock has; may be null */
    void (*row)(void *context, double time, const double *values);
    void (*halt)(void *context, const char *why);
    void *context;
} FollowerListener;

typedef struct {
    const ModelPlan *plan; /* that has been started */
    size_t buffer;         /* the most samples that may wait for the model */
    double patience;       /* how long a step may hold up a later run */
    bool lets_model_end;   /* one that asks to end has no more rows, and does not halt */
    FollowerListener listener;
} FollowerSetup;

typedef struct Follower Follower;

Follower *follower_create(const FollowerSetup *setup);

/* Takes null. */
void follower_destroy(Follower *follower);

/* What the system's timeline gives. */
void follower_begin_run(Follower *follower, const RunStart *run);
void follower_hole(Follower *follower, const Hole *hole);
void follower_add(Follower *follower, const Point *point);
void follower_settle(Follower *follower, Settled settled);

/* The system has paused, so no input is on its way. */
void follower_pause(Follower *follower);

/* No sample will follow. */
void follower_finish(Follower *follower);

/* These two are as for a Prompter. */
void follower_miss_input(Follower *follower, size_t feeder);
void follower_forgo_inputs(Follower *follower);

/* The inputs that the user has not named, and that have never come. The caller frees them. */
Names follower_unfed(const Follower *follower);

/* Hands on the rows that are ready, and gives the model its next steps. True if it did either. */
bool follower_turn(Follower *follower, double now);

/* Whether rows are still to come for what the system has sent. */
bool follower_is_busy(const Follower *follower);

/* Whether the model itself is at work on some of them. */
bool follower_has_jobs(const Follower *follower);

/* How many of the system's samples wait for it. */
size_t follower_backlog(const Follower *follower);

/* Whether a halt has come after the last row that the model gave. */
bool follower_is_halted(const Follower *follower);

/* What keeps a busy one, with the remedy. */
Problem follower_holdup(const Follower *follower, double now);

#endif
