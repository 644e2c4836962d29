/* Turns the samples in an input queue into jobs, each of which is one step of the model. The model
 * steps either on a fixed grid or from one of the system's samples to the next. A step holds the
 * inputs as they were at its start, so it can be taken as soon as the system has passed that time.
 * The model may therefore lead the system, by less than one step. In event mode, a job needs the
 * inputs at the step's end instead, so it waits until the system has reached that or has ended. */
#ifndef SKORO_MODEL_STEP_SCHEDULER_H
#define SKORO_MODEL_STEP_SCHEDULER_H

#include "input_queue.h"
#include "model_plan.h"

/* What a step waits for when an input has no sample at or after the time for which the job needs
 * it. */
typedef enum {
    WAIT_FOR_SAMPLE,  /* its next sample, or the periodic watermark unless it is overdue */
    WAIT_FOR_CHANGE,  /* its next sample, or the watermark of changes */
    WAIT_FOR_FIRST,   /* its first sample, whatever the watermarks are */
    WAIT_FOR_NOTHING, /* the input is optional, and has never arrived */
} InputWait;

/* The row that a job will produce. */
typedef struct {
    double time;
    double unknown_input; /* an unknown if one of the job's inputs was unknown, and otherwise 0 */
    /* The discrete outputs keep their last values until then. That is one of the system's sample
     * intervals before `time`, or NaN if the step is not much longer than that. */
    double held_until;
} PendingRow;

typedef struct StepScheduler StepScheduler;

/* `waits` has an entry for each input. The caller keeps it up to date. */
StepScheduler *step_scheduler_create(const ModelPlan *plan, const InputWait *waits);
void step_scheduler_destroy(StepScheduler *scheduler);

/* Starts on the next queue. Across a clock jump, the model's own clock runs on. */
void step_scheduler_begin(StepScheduler *scheduler, const InputQueue *queue);

/* Whether a job can be made now. */
bool step_scheduler_is_ready(const StepScheduler *scheduler, const InputQueue *queue);

/* Fills in the next job's time, step and inputs. The scheduler must be ready. */
PendingRow step_scheduler_make_job(StepScheduler *scheduler, InputQueue *queue, double *job);

/* Whether the system has got far enough for another job. */
bool step_scheduler_is_behind(const StepScheduler *scheduler, const InputQueue *queue);

/* The index of the input that the next job waits for, or NO_NAME. */
size_t step_scheduler_awaited_input(const StepScheduler *scheduler, const InputQueue *queue);

/* For a model that has stopped: skips to the system's next time without a job, and returns that
 * time. NaN if no time is left. */
double step_scheduler_skip(StepScheduler *scheduler, InputQueue *queue);

/* Takes the queue's remaining samples, since an input that is sent on change holds into the next
 * run. */
void step_scheduler_end(StepScheduler *scheduler, InputQueue *queue);

#endif
