#include "step_scheduler.h"

#include "adapters/base/memory.h"

typedef struct {
    double step;       /* NaN if there is no grid, and the model steps to each sample */
    double per_second; /* 1 / step if that is a whole number, and otherwise 0 */
    bool is_sparse;    /* the model steps only to the first point at or after each sample */
} StepGrid;

/* Where the model stands after a job. */
typedef struct {
    double time;    /* by the system's clock */
    double steps;   /* the number of the grid's point, counted from the queue's first job */
    double epsilon; /* times that differ by at most this count as equal */
    StepGrid grid;
} StepEnd;

struct StepScheduler {
    const ModelPlan *plan;
    const InputWait *waits;
    double *held;              /* the current value of each of a job's inputs */
    double *unknowns;          /* for each input: its unknown, or 0 while it is known */
    double unknown_input;      /* one of those in the last job, or 0 */
    bool is_run_started;       /* the run has had its first job */
    bool has_start;            /* the current queue has had its first job */
    double start, model_start; /* the time of the queue's first job, on each clock */
    StepEnd last;              /* of the last job */
    double passed_sample;      /* the system's latest time that the jobs have passed */
    double model_time;         /* of the last job, by the model's clock */
    double run_start;          /* the time of the run's first job, by the model's clock */
    double internal_steps;     /* taken since then, if the plan `reads_between_steps` */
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

static StepGrid grid_of(double step, bool is_sparse)
{
    return (StepGrid){step, fabs(rint(1 / step) * step - 1) < 1e-14 ? rint(1 / step) : 0,
                      is_sparse};
}

static StepGrid first_grid(const ModelPlan *plan)
{
    const ModelDescription *description = &plan->model->description;
    bool is_sparse = isnan(plan->step) && description->can_vary_step && !plan->reads_between_steps;
    return grid_of(is_sparse ? description->internal_step : plan->step, is_sparse);
}

void step_scheduler_begin(StepScheduler *scheduler, const InputQueue *queue)
{
    const ModelPlan *plan = scheduler->plan;
    scheduler->has_start = false;
    scheduler->last =
        (StepEnd){-INFINITY, .grid = queue->begins_run ? first_grid(plan) : scheduler->last.grid};
    if (!queue->begins_run)
        return;
    scheduler->is_run_started = false;
    scheduler->unknown_input = 0;
    for (size_t k = 0; k < plan->model_inputs.count; k++) {
        const ModelInput *model_input = &plan->model_inputs.items[k];
        if (model_input_is_on_change(model_input))
            continue;
        scheduler->held[model_input->job_index] = plan->starts[model_input->job_index];
        scheduler->unknowns[k] = 0;
    }
}

/* The first of the system's times after this one, or infinity. */
static double sample_after(const InputQueue *queue, double time)
{
    for (size_t k = 0; time < queue->latest && k < queue->times.count; k++) {
        if (*row_queue_at(&queue->times, k) > time)
            return *row_queue_at(&queue->times, k);
    }
    return INFINITY;
}

/* Dividing makes three steps of 0.1 end at 0.3, exactly as a timestamp would have it. */
static double grid_point(const StepEnd *end, double start)
{
    return start + (end->grid.per_second > 0 ? end->steps / end->grid.per_second
                                             : end->steps * end->grid.step);
}

static double epsilon_at(const StepGrid *grid, double time)
{
    return 1e-6 * grid->step + 4 * DBL_EPSILON * fabs(time);
}

/* Where the samples are about as dense as the grid, jitter must not make the model skip a point. */
static double steps_to_sample(const StepScheduler *scheduler, double sample)
{
    const StepEnd *last = &scheduler->last;
    double steps =
        ceil((sample - epsilon_at(&last->grid, sample) - scheduler->start) / last->grid.step);
    return steps > last->steps + 2 ? steps : last->steps + 1;
}

static StepEnd next_on_grid(const StepScheduler *scheduler, const InputQueue *queue, StepEnd end)
{
    /* A timestamp that differs only by rounding gets the same outputs again. */
    if (queue->latest <= end.time + end.epsilon) {
        end.time = queue->latest;
        return end;
    }
    end.steps = end.grid.is_sparse
                    ? steps_to_sample(scheduler, sample_after(queue, end.time + end.epsilon))
                    : end.steps + 1;
    double time = grid_point(&end, scheduler->start);
    end.epsilon = epsilon_at(&end.grid, time);
    double sample = sample_after(queue, time - end.epsilon);
    end.time = sample <= time + end.epsilon ? sample : time;
    return end;
}

/* The system must have got further than the last job. */
static StepEnd next_end(const StepScheduler *scheduler, const InputQueue *queue)
{
    const Model *model = scheduler->plan->model;
    StepEnd end = scheduler->last;
    /* A model that cannot vary its step keeps the length of the system's first step. */
    if (scheduler->has_start && isnan(end.grid.step) && !model->description.can_vary_step) {
        double first_step = number_rounded(sample_after(queue, end.time) - end.time, 9);
        end.grid = grid_of(model_allowed_step(model, first_step), false);
    }
    if (scheduler->has_start && !isnan(end.grid.step))
        return next_on_grid(scheduler, queue, end);
    end.time = sample_after(queue, end.time);
    return end;
}

bool step_scheduler_is_behind(const StepScheduler *scheduler, const InputQueue *queue)
{
    return queue->latest > scheduler->last.time &&
           (!scheduler->plan->task.uses_event_mode || input_queue_is_closed(queue) ||
            queue->latest >= next_end(scheduler, queue).time);
}

static bool takes_inputs_at_end(const StepScheduler *scheduler)
{
    return !scheduler->has_start || scheduler->plan->task.uses_event_mode;
}

size_t step_scheduler_awaited_input(const StepScheduler *scheduler, const InputQueue *queue)
{
    StepEnd at = takes_inputs_at_end(scheduler) ? next_end(scheduler, queue) : scheduler->last;
    /* No input is known beyond the end of the system. */
    double time = at.time < queue->latest ? at.time : queue->latest;
    for (size_t k = 0; k < queue->input_count; k++) {
        InputWait wait = scheduler->waits[k];
        double watermark = wait == WAIT_FOR_CHANGE ? queue->watermark.on_change
                                                   : fmin(queue->watermark.periodic,
                                                          queue->inputs[k].overdue_at - at.epsilon);
        if (queue->inputs[k].known_until < time - at.epsilon && wait != WAIT_FOR_NOTHING &&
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
static void set_start(StepScheduler *scheduler, const InputQueue *queue, double time)
{
    if (!scheduler->is_run_started) {
        scheduler->model_time = scheduler->run_start =
            model_plan_start_time(scheduler->plan, queue->run.epoch, time);
        scheduler->internal_steps = 0;
    }
    scheduler->start = time;
    scheduler->model_start = scheduler->model_time;
    scheduler->has_start = scheduler->is_run_started = true;
}

/* Moves the model's clock to the end of the next step, and returns the size of that. */
static double move_clock(StepScheduler *scheduler, const StepEnd *end)
{
    double before = scheduler->model_time;
    if (isnan(end->grid.step)) {
        scheduler->model_time = end->time + (scheduler->model_start - scheduler->start);
        return scheduler->model_time - before;
    }
    scheduler->model_time = grid_point(end, scheduler->model_start);
    return (end->steps - scheduler->last.steps) * end->grid.step;
}

/* Moves the job back to the end of the model's last whole internal step. */
static void round_to_internal_step(StepScheduler *scheduler, double *job)
{
    double unit = scheduler->plan->model->description.internal_step;
    double steps = floor((job[JOB_TIME] - scheduler->run_start) / unit + 1e-6);
    job[JOB_TIME] = scheduler->run_start + steps * unit;
    job[JOB_STEP] = (steps - scheduler->internal_steps) * unit;
    scheduler->internal_steps = steps;
}

static void drop_passed_times(StepScheduler *scheduler, InputQueue *queue)
{
    RowQueue *times = &queue->times;
    for (; times->count > 0 && *row_queue_at(times, 0) <= scheduler->last.time;
         row_queue_pop(times))
        scheduler->passed_sample = *row_queue_at(times, 0);
}

/* The interval is the one at the step's start, since a live system has sent no later one yet. */
static double held_until(const StepScheduler *scheduler, const InputQueue *queue, double end)
{
    double interval = *row_queue_at(&queue->times, 0) - scheduler->passed_sample;
    return scheduler->has_start && end - scheduler->last.time > 1.5 * interval ? end - interval
                                                                               : NAN;
}

/* Returns the unknown that the job's outputs depend on, or 0. */
static double fill_inputs(StepScheduler *scheduler, InputQueue *queue, const StepEnd *end,
                          double *job)
{
    const StepEnd *at = takes_inputs_at_end(scheduler) ? end : &scheduler->last;
    double during_step = scheduler->plan->task.uses_event_mode ? scheduler->unknown_input : 0;
    scheduler->unknown_input = hold_inputs(scheduler, queue, at->time + at->epsilon);
    for (size_t k = 0; k < scheduler->plan->task.inputs.width; k++)
        job[JOB_INPUTS + k] = scheduler->held[k];
    return isnan(scheduler->unknown_input) ? scheduler->unknown_input : during_step;
}

PendingRow step_scheduler_make_job(StepScheduler *scheduler, InputQueue *queue, double *job)
{
    drop_passed_times(scheduler, queue);
    StepEnd end = next_end(scheduler, queue);
    PendingRow row = {end.time, fill_inputs(scheduler, queue, &end, job),
                      held_until(scheduler, queue, end.time)};
    job[JOB_STEP] = scheduler->has_start ? move_clock(scheduler, &end) : 0;
    if (!scheduler->has_start)
        set_start(scheduler, queue, end.time);
    job[JOB_TIME] = scheduler->model_time;
    if (scheduler->plan->reads_between_steps)
        round_to_internal_step(scheduler, job);
    scheduler->last = end;
    return row;
}

double step_scheduler_skip(StepScheduler *scheduler, InputQueue *queue)
{
    drop_passed_times(scheduler, queue);
    hold_inputs(scheduler, queue, INFINITY);
    return queue->times.count > 0 ? (scheduler->last.time = *row_queue_at(&queue->times, 0)) : NAN;
}

void step_scheduler_end(StepScheduler *scheduler, InputQueue *queue)
{
    hold_inputs(scheduler, queue, INFINITY);
}
