#include "step_scheduler.h"

#include "adapters/base/memory.h"

struct StepScheduler {
    const ModelPlan *plan;
    const Await *awaits;
    double *held;            /* a job's inputs */
    double *spoilers;        /* of each feeder */
    bool has_started;        /* in this run */
    bool has_origin;         /* in this stretch */
    double step, per_second; /* the second is 0 unless it is whole */
    double origin, model_origin;
    uint64_t steps;    /* since the origin */
    double time;       /* of the last job, by the system's clock */
    double model_time; /* the same by the model's */
    double blur;       /* times that are this near are the same */
};

StepScheduler *step_scheduler_create(const ModelPlan *plan, const Await *awaits)
{
    StepScheduler *step_scheduler = allocate(1, sizeof *step_scheduler);
    *step_scheduler = (StepScheduler){
        plan, awaits, duplicate(plan->starts, plan->task.inputs.width, sizeof(double)),
        .spoilers = allocate(plan->model_inputs.count, sizeof(double))};
    return step_scheduler;
}

void step_scheduler_destroy(StepScheduler *step_scheduler)
{
    free(step_scheduler->held);
    free(step_scheduler->spoilers);
    free(step_scheduler);
}

static void set_step(StepScheduler *step_scheduler, double step)
{
    step_scheduler->step = step;
    step_scheduler->per_second = fabs(rint(1 / step) * step - 1) < 1e-14 ? rint(1 / step) : 0;
}

void step_scheduler_begin(StepScheduler *step_scheduler, const InputQueue *input_queue)
{
    step_scheduler->has_origin = false;
    step_scheduler->time = -INFINITY;
    step_scheduler->blur = 0;
    if (!input_queue->begins_run)
        return;
    const ModelPlan *plan = step_scheduler->plan;
    step_scheduler->has_started = false;
    set_step(step_scheduler, plan->step);
    for (size_t k = 0; k < plan->model_inputs.count; k++) {
        const ModelInput *model_input = &plan->model_inputs.items[k];
        if (model_input_is_on_change(model_input))
            continue;
        step_scheduler->held[model_input->place] = plan->starts[model_input->place];
        step_scheduler->spoilers[k] = 0;
    }
}

static double first_time(const InputQueue *input_queue)
{
    return *row_queue_at(&input_queue->times, 0);
}

bool step_scheduler_trails(const StepScheduler *step_scheduler, const InputQueue *input_queue)
{
    return input_queue->latest > step_scheduler->time;
}

size_t step_scheduler_awaited(const StepScheduler *step_scheduler, const InputQueue *input_queue)
{
    double time = step_scheduler->has_origin ? step_scheduler->time : first_time(input_queue);
    for (size_t k = 0; k < input_queue->input_count; k++) {
        Await await = step_scheduler->awaits[k];
        double watermark = await == AWAIT_CHANGE ? input_queue->watermark.on_change
                                                 : input_queue->watermark.periodic;
        if (input_queue->inputs[k].known_until < time - step_scheduler->blur &&
            await != AWAIT_NOTHING && (await == AWAIT_FIRST || watermark <= time))
            return k;
    }
    return NO_NAME;
}

bool step_scheduler_is_ready(const StepScheduler *step_scheduler, const InputQueue *input_queue)
{
    return step_scheduler_trails(step_scheduler, input_queue) &&
           step_scheduler_awaited(step_scheduler, input_queue) == NO_NAME;
}

/* Returns the spoiler of the first input that has one. */
static double hold_inputs(StepScheduler *step_scheduler, InputQueue *input_queue, double until)
{
    double unknown_input = 0;
    for (size_t k = input_queue->input_count; k-- > 0;) {
        RowQueue *samples = &input_queue->inputs[k].samples;
        for (; samples->count > 0 && row_queue_at(samples, 0)[INPUT_SAMPLE_TIME] <= until;
             row_queue_pop(samples)) {
            double value = row_queue_at(samples, 0)[INPUT_SAMPLE_VALUE];
            step_scheduler->spoilers[k] = isnan(value) ? value : 0;
            if (!isnan(value))
                step_scheduler->held[step_scheduler->plan->model_inputs.items[k].place] = value;
        }
        unknown_input =
            isnan(step_scheduler->spoilers[k]) ? step_scheduler->spoilers[k] : unknown_input;
    }
    return unknown_input;
}

/* The model's clock is the system's, unless that is a calendar, or has jumped. */
static void set_origin(StepScheduler *step_scheduler, const InputQueue *input_queue)
{
    step_scheduler->time = step_scheduler->origin = first_time(input_queue);
    if (!step_scheduler->has_started)
        step_scheduler->model_time = input_queue->run.epoch == 0 ? step_scheduler->origin : 0;
    step_scheduler->model_origin = step_scheduler->model_time;
    step_scheduler->steps = 0;
    step_scheduler->has_origin = step_scheduler->has_started = true;
}

/* Three steps of 0.1 are to end at 0.3, as a stamp would say it. */
static double after_steps(const StepScheduler *step_scheduler, double origin)
{
    double steps = (double)step_scheduler->steps;
    return origin + (step_scheduler->per_second > 0 ? steps / step_scheduler->per_second
                                                    : steps * step_scheduler->step);
}

static double step_on_grid(StepScheduler *step_scheduler, InputQueue *input_queue)
{
    /* A stamp that differs only by rounding gets the same outputs again. */
    if (input_queue->latest <= step_scheduler->time + step_scheduler->blur) {
        step_scheduler->time = input_queue->latest;
        return 0;
    }
    step_scheduler->steps++;
    step_scheduler->model_time = after_steps(step_scheduler, step_scheduler->model_origin);
    double time = after_steps(step_scheduler, step_scheduler->origin);
    step_scheduler->blur = 1e-6 * step_scheduler->step + 4 * DBL_EPSILON * fabs(time);
    while (input_queue->times.count > 0 && first_time(input_queue) < time - step_scheduler->blur)
        row_queue_pop(&input_queue->times);
    bool meets_sample =
        input_queue->times.count > 0 && first_time(input_queue) <= time + step_scheduler->blur;
    step_scheduler->time = meets_sample ? first_time(input_queue) : time;
    return step_scheduler->step;
}

static double take_step(StepScheduler *step_scheduler, InputQueue *input_queue)
{
    if (isnan(step_scheduler->step) && !step_scheduler->plan->model->description.can_vary_step)
        set_step(step_scheduler, number_rounded(first_time(input_queue) - step_scheduler->time, 9));
    if (!isnan(step_scheduler->step))
        return step_on_grid(step_scheduler, input_queue);
    double before = step_scheduler->model_time;
    step_scheduler->time = first_time(input_queue);
    step_scheduler->model_time =
        step_scheduler->time + (step_scheduler->model_origin - step_scheduler->origin);
    return step_scheduler->model_time - before;
}

static void drop_passed_times(const StepScheduler *step_scheduler, InputQueue *input_queue)
{
    while (input_queue->times.count > 0 && first_time(input_queue) <= step_scheduler->time)
        row_queue_pop(&input_queue->times);
}

PendingRow step_scheduler_make_job(StepScheduler *step_scheduler, InputQueue *input_queue,
                                   double *job)
{
    bool is_first = !step_scheduler->has_origin;
    if (is_first)
        set_origin(step_scheduler, input_queue);
    drop_passed_times(step_scheduler, input_queue);
    double unknown_input =
        hold_inputs(step_scheduler, input_queue, step_scheduler->time + step_scheduler->blur);
    for (size_t k = 0; k < step_scheduler->plan->task.inputs.width; k++)
        job[JOB_INPUTS + k] = step_scheduler->held[k];
    job[JOB_STEP] = is_first ? 0 : take_step(step_scheduler, input_queue);
    job[JOB_TIME] = step_scheduler->model_time;
    return (PendingRow){step_scheduler->time, unknown_input};
}

double step_scheduler_skip(StepScheduler *step_scheduler, InputQueue *input_queue)
{
    drop_passed_times(step_scheduler, input_queue);
    hold_inputs(step_scheduler, input_queue, INFINITY);
    return input_queue->times.count > 0 ? (step_scheduler->time = first_time(input_queue)) : NAN;
}

void step_scheduler_end(StepScheduler *step_scheduler, InputQueue *input_queue)
{
    hold_inputs(step_scheduler, input_queue, INFINITY);
}
