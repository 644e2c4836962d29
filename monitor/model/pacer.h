/* Turns the system's samples into a model's steps. Each step holds the inputs as they were at its
 * start, so it can be taken as soon as the system has passed that. The model may thus lead the
 * system, by less than a step. */
#ifndef SKORO_PACER_H
#define SKORO_PACER_H

#include "cues.h"
#include "plan.h"

/* How long a step waits for an input, when the stream itself does not show that none will come. */
typedef enum {
    AWAIT_SAMPLE,  /* until its next sample, or until periodic ones have settled */
    AWAIT_CHANGE,  /* likewise, for one that is sent on change */
    AWAIT_FIRST,   /* until its first, whatever has settled */
    AWAIT_NOTHING, /* it has never come, and need not */
} Await;

/* The row that a job will give. */
typedef struct {
    double time;
    double spoiler; /* an unknown, if one of its inputs was; or else 0 */
} Due;

typedef struct Pacer Pacer;

/* `awaits` has one for each feeder, and is the caller's to keep up to date. */
Pacer *pacer_create(const ModelPlan *plan, const Await *awaits);
void pacer_destroy(Pacer *pacer);

/* It is to follow these next. A model that has started goes on across a jump of the clock. */
void pacer_begin(Pacer *pacer, const Cues *cues);

/* Whether a job can be made now. */
bool pacer_is_ready(const Pacer *pacer, const Cues *cues);

/* Fills in that job, up to its outputs. */
Due pacer_make_job(Pacer *pacer, Cues *cues, double *job);

/* Whether the system has got further than the jobs so far. */
bool pacer_trails(const Pacer *pacer, const Cues *cues);

/* The feeder that the next job waits for; or NO_NAME. */
size_t pacer_awaited(const Pacer *pacer, const Cues *cues);

/* For a model that has halted: passes the system's next time without a job. NaN if none is left. */
double pacer_skip(Pacer *pacer, Cues *cues);

/* Takes what is left, since an input that is sent on change holds into the next run. */
void pacer_end(Pacer *pacer, Cues *cues);

#endif
