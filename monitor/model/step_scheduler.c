#include "step_scheduler.h"

#include "adapters/base/memory.h"

struct StepScheduler {
    const ModelPlan *plan;
    const InputWait *waits;
    double *held;              /* the current value of each of a job's inputs */
    double *unknowns;          /* for each input: its unknown, or 0 while it is known */
    bool is_run_started;       /* the run has had its first job */
    bool has_start;            /* the current queue has had its first job */
    double step;               /* NaN to step with the system's samples */
    double per_second;         /* 1 / step if that is a whole number, and otherwise 0 */
    double start, model_start; /* the time of the queue's first job, on each clock */
    uint64_t steps;            /* taken on the grid since `start` */
    double time;               /* of the last job, by the system's clock */
    double model_time;         /* of the last job, by the model's clock */
    double epsilon;            /* times that differ by at most this count as equal */
};

StepScheduler *step_scheduler_create(const ModelPlan *plan, const InputWait *waits)
{
    StepScheduler *scheduler = allocate(1, sizeof *scheduler);
    *scheduler = (StepScheduler){plan, waits,
                                 duplicate(plan->starts, plan->task.inputs.width, sizeof(double)),
                                 .unknowns = allocate(plan->model_inputs.count, sizeof(double))};
    return scheduler;
}

void step_scheduler_destroy(StepScheduler *scheduler)
{
    if (!scheduler)
        return;
    free(scheduler->held);
    free(scheduler->unknowns);
    free(scheduler);
}

static void set_step(StepScheduler *scheduler, double step)
{
    scheduler->step = step;
    scheduler->per_second = fabs(rint(1 / step) * step - 1) < 1e-14 ? rint(1 / step) : 0;
}

void step_scheduler_begin(StepScheduler *scheduler, const InputQueue *queue)
{
    scheduler->has_start = false;
    scheduler->time = -INFINITY;
    scheduler->epsilon = 0;
    if (!queue->begins_run)
        return;
    const ModelPlan *plan = scheduler->plan;
    scheduler->is_run_started = false;
    set_step(scheduler, plan->step);
    for (size_t k = 0; k < plan->model_inputs.count; k++) {
        const ModelInput *model_input = &plan->model_inputs.items[k];
        if (model_input_is_on_change(model_input))
            continue;
        scheduler->held[model_input->job_index] = plan->starts[model_input->job_index];
        scheduler->unknowns[k] = 0;
    }
}

static double first_time(const InputQueue *queue)
{
    return *row_queue_at(&queue->times, 0);
}

bool step_scheduler_is_behind(const StepScheduler *scheduler, const InputQueue *queue)
{
    return queue->latest > scheduler->time;
}

size_t step_scheduler_awaited_input(const StepScheduler *scheduler, const InputQueue *queue)
{
    double time = scheduler->has_start ? scheduler->time : first_time(queue);
    for (size_t k = 0; k < queue->input_count; k++) {
        InputWait wait = scheduler->waits[k];
        double watermark =
            wait == WAIT_FOR_CHANGE ? queue->watermark.on_change : queue->watermark.periodic;
        if (queue->inputs[k].known_until < time - scheduler->epsilon && wait != WAIT_FOR_NOTHING &&
            (wait == WAIT_FOR_FIRST || watermark <= time))
            return k;
    }
    return NO_NAME;
}

bool step_scheduler_is_ready(const StepScheduler *scheduler, const InputQueue *queue)
{
    return step_scheduler_is_behind(scheduler, queue) &&
           step_scheduler_awaited_input(scheduler, queue) == NO_NAME;
}

/* Takes the inputs' samples up to `until` into `held`. Returns the unknown of the first input that
 * has one, or 0. */
static double hold_inputs(StepScheduler *scheduler, InputQueue *queue, double until)
{
    double unknown_input = 0;
    for (size_t k = queue->input_count; k-- > 0;) {
        RowQueue *samples = &queue->inputs[k].samples;
        for (; samples->count > 0 && row_queue_at(samples, 0)[INPUT_SAMPLE_TIME] <= until;
             row_queue_pop(samples)) {
            double value = row_queue_at(samples, 0)[INPUT_SAMPLE_VALUE];
            scheduler->unknowns[k] = isnan(value) ? value : 0;
            if (!isnan(value))
                scheduler->held[scheduler->plan->model_inputs.items[k].job_index] = value;
        }
        unknown_input = isnan(scheduler->unknowns[k]) ? scheduler->unknowns[k] : unknown_input;
    }
    return unknown_input;
}

/* After a clock jump, the model's clock runs on from where it was. */
static void set_start(StepScheduler *scheduler, const InputQueue *queue)
{
    scheduler->time = scheduler->start = first_time(queue);
    if (!scheduler->is_run_started)
        scheduler->model_time =
            model_plan_start_time(scheduler->plan, queue->run.epoch, scheduler->start);
    scheduler->model_start = scheduler->model_time;
    scheduler->steps = 0;
    scheduler->has_start = scheduler->is_run_started = true;
}

/* Dividing makes three steps of 0.1 end at 0.3, exactly as a timestamp would have it. */
static double after_steps(const StepScheduler *scheduler, double start)
{
    double steps = (double)scheduler->steps;
    return start +
           (scheduler->per_second > 0 ? steps / scheduler->per_second : steps * scheduler->step);
}

static double step_on_grid(StepScheduler *scheduler, InputQueue *queue)
{
    /* A timestamp that differs only by rounding gets the same outputs again. */
    if (queue->latest <= scheduler->time + scheduler->epsilon) {
        scheduler->time = queue->latest;
        return 0;
    }
    scheduler->steps++;
    scheduler->model_time = after_steps(scheduler, scheduler->model_start);
    double time = after_steps(scheduler, scheduler->start);
    scheduler->epsilon = 1e-6 * scheduler->step + 4 * DBL_EPSILON * fabs(time);
    while (queue->times.count > 0 && first_time(queue) < time - scheduler->epsilon)
        row_queue_pop(&queue->times);
    bool meets_sample = queue->times.count > 0 && first_time(queue) <= time + scheduler->epsilon;
    scheduler->time = meets_sample ? first_time(queue) : time;
    return scheduler->step;
}

static double take_step(StepScheduler *scheduler, InputQueue *queue)
{
    /* A model that cannot vary its step keeps the length of the system's first step. */
    if (isnan(scheduler->step) && !scheduler->plan->model->description.can_vary_step)
        set_step(scheduler, number_rounded(first_time(queue) - scheduler->time, 9));
    if (!isnan(scheduler->step))
        return step_on_grid(scheduler, queue);
    double before = scheduler->model_time;
    scheduler->time = first_time(queue);
    scheduler->model_time = scheduler->time + (scheduler->model_start - scheduler->start);
    return scheduler->model_time - before;
}

static void drop_passed_times(const StepScheduler *scheduler, InputQueue *queue)
{
    while (queue->times.count > 0 && first_time(queue) <= scheduler->time)
        row_queue_pop(&queue->times);
}

PendingRow step_scheduler_make_job(StepScheduler *scheduler, InputQueue *queue, double *job)
{
    bool is_first = !scheduler->has_start;
    if (is_first)
        set_start(scheduler, queue);
    drop_passed_times(scheduler, queue);
    double unknown_input = hold_inputs(scheduler, queue, scheduler->time + scheduler->epsilon);
    for (size_t k = 0; k < scheduler->plan->task.inputs.width; k++)
        job[JOB_INPUTS + k] = scheduler->held[k];
    job[JOB_STEP] = is_first ? 0 : take_step(scheduler, queue);
    job[JOB_TIME] = scheduler->model_time;
    return (PendingRow){scheduler->time, unknown_input};
}

double step_scheduler_skip(StepScheduler *scheduler, InputQueue *queue)
{
    drop_passed_times(scheduler, queue);
    hold_inputs(scheduler, queue, INFINITY);
    return queue->times.count > 0 ? (scheduler->time = first_time(queue)) : NAN;
}

void step_scheduler_end(StepScheduler *scheduler, InputQueue *queue)
{
    hold_inputs(scheduler, queue, INFINITY);
}
