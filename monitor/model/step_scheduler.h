/* Turns the system's samples into a model's steps. Each step holds the inputs as they were at its
 * start, so it can be taken as soon as the system has passed that. The model may thus lead the
 * system, by less than a step. */
#ifndef SKORO_MODEL_STEP_SCHEDULER_H
#define SKORO_MODEL_STEP_SCHEDULER_H

#include "input_queue.h"
#include "model_plan.h"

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
    double unknown_input; /* an unknown, if one of its inputs was; or else 0 */
} PendingRow;

typedef struct StepScheduler StepScheduler;

/* `awaits` has one for each feeder, and is the caller's to keep up to date. */
StepScheduler *step_scheduler_create(const ModelPlan *plan, const Await *awaits);
void step_scheduler_destroy(StepScheduler *step_scheduler);

/* It is to follow these next. A model that has started goes on across a jump of the clock. */
void step_scheduler_begin(StepScheduler *step_scheduler, const InputQueue *input_queue);

/* Whether a job can be made now. */
bool step_scheduler_is_ready(const StepScheduler *step_scheduler, const InputQueue *input_queue);

/* Fills in that job, up to its outputs. */
PendingRow step_scheduler_make_job(StepScheduler *step_scheduler, InputQueue *input_queue,
                                   double *job);

/* Whether the system has got further than the jobs so far. */
bool step_scheduler_trails(const StepScheduler *step_scheduler, const InputQueue *input_queue);

/* The feeder that the next job waits for; or NO_NAME. */
size_t step_scheduler_awaited(const StepScheduler *step_scheduler, const InputQueue *input_queue);

/* For a model that has halted: passes the system's next time without a job. NaN if none is left. */
double step_scheduler_skip(StepScheduler *step_scheduler, InputQueue *input_queue);

/* Takes what is left, since an input that is sent on change holds into the next run. */
void step_scheduler_end(StepScheduler *step_scheduler, InputQueue *input_queue);

#endif
