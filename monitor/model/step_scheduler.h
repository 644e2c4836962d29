/* Turns the system's samples into a model's steps. Each step holds the inputs as they were at its
 * start, so it can be taken as soon as the system has passed that. The model may thus lead the
 * system, by less than a step. */
#ifndef SKORO_MODEL_STEP_SCHEDULER_H
#define SKORO_MODEL_STEP_SCHEDULER_H

#include "input_queue.h"
#include "model_plan.h"

/* How long a step waits for an input, when the stream itself does not show that none will come. */
typedef enum {
    WAIT_FOR_SAMPLE,  /* until its next sample, or until periodic ones have settled */
    WAIT_FOR_CHANGE,  /* likewise, for one that is sent on change */
    WAIT_FOR_FIRST,   /* until its first, whatever has settled */
    WAIT_FOR_NOTHING, /* it has never come, and need not */
} InputWait;

/* The row that a job will give. */
typedef struct {
    double time;
    double unknown_input; /* an unknown, if one of its inputs was; or else 0 */
} PendingRow;

typedef struct StepScheduler StepScheduler;

/* `awaits` has one for each feeder, and is the caller's to keep up to date. */
StepScheduler *step_scheduler_create(const ModelPlan *plan, const InputWait *waits);
void step_scheduler_destroy(StepScheduler *scheduler);

/* It is to follow these next. A model that has started goes on across a jump of the clock. */
void step_scheduler_begin(StepScheduler *scheduler, const InputQueue *queue);

/* Whether a job can be made now. */
bool step_scheduler_is_ready(const StepScheduler *scheduler, const InputQueue *queue);

/* Fills in that job, up to its outputs. */
PendingRow step_scheduler_make_job(StepScheduler *scheduler, InputQueue *queue, double *job);

/* Whether the system has got further than the jobs so far. */
bool step_scheduler_is_behind(const StepScheduler *scheduler, const InputQueue *queue);

/* The feeder that the next job waits for; or NO_NAME. */
size_t step_scheduler_awaited_input(const StepScheduler *scheduler, const InputQueue *queue);

/* For a model that has halted: passes the system's next time without a job. NaN if none is left. */
double step_scheduler_skip(StepScheduler *scheduler, InputQueue *queue);

/* Takes what is left, since an input that is sent on change holds into the next run. */
void step_scheduler_end(StepScheduler *scheduler, InputQueue *queue);

#endif
