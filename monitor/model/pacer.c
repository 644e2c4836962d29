#include "pacer.h"

#include "adapters/base/memory.h"

struct Pacer {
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

Pacer *pacer_create(const ModelPlan *plan, const Await *awaits)
{
    Pacer *pacer = allocate(1, sizeof *pacer);
    *pacer = (Pacer){plan, awaits, duplicate(plan->starts, plan->task.inputs.width, sizeof(double)),
                     .spoilers = allocate(plan->feeders.count, sizeof(double))};
    return pacer;
}

void pacer_destroy(Pacer *pacer)
{
    free(pacer->held);
    free(pacer->spoilers);
    free(pacer);
}

static void set_step(Pacer *pacer, double step)
{
    pacer->step = step;
    pacer->per_second = fabs(rint(1 / step) * step - 1) < 1e-14 ? rint(1 / step) : 0;
}

void pacer_begin(Pacer *pacer, const Cues *cues)
{
    pacer->has_origin = false;
    pacer->time = -INFINITY;
    pacer->blur = 0;
    if (!cues->begins_run)
        return;
    const ModelPlan *plan = pacer->plan;
    pacer->has_started = false;
    set_step(pacer, plan->step);
    for (size_t k = 0; k < plan->feeders.count; k++) {
        const Feeder *feeder = &plan->feeders.items[k];
        if (feeder_is_on_change(feeder))
            continue;
        pacer->held[feeder->place] = plan->starts[feeder->place];
        pacer->spoilers[k] = 0;
    }
}

static double first_time(const Cues *cues)
{
    return *queue_at(&cues->times, 0);
}

bool pacer_trails(const Pacer *pacer, const Cues *cues)
{
    return cues->latest > pacer->time;
}

size_t pacer_awaited(const Pacer *pacer, const Cues *cues)
{
    double time = pacer->has_origin ? pacer->time : first_time(cues);
    for (size_t k = 0; k < cues->input_count; k++) {
        Await await = pacer->awaits[k];
        double settled = await == AWAIT_CHANGE ? cues->settled.on_change : cues->settled.periodic;
        if (cues->inputs[k].known_until < time - pacer->blur && await != AWAIT_NOTHING &&
            (await == AWAIT_FIRST || settled <= time))
            return k;
    }
    return NO_NAME;
}

bool pacer_is_ready(const Pacer *pacer, const Cues *cues)
{
    return pacer_trails(pacer, cues) && pacer_awaited(pacer, cues) == NO_NAME;
}

/* Returns the spoiler of the first input that has one. */
static double hold_inputs(Pacer *pacer, Cues *cues, double until)
{
    double spoiler = 0;
    for (size_t k = cues->input_count; k-- > 0;) {
        RowQueue *samples = &cues->inputs[k].samples;
        for (; samples->count > 0 && queue_at(samples, 0)[CUE_TIME] <= until; queue_pop(samples)) {
            double value = queue_at(samples, 0)[CUE_VALUE];
            pacer->spoilers[k] = isnan(value) ? value : 0;
            if (!isnan(value))
                pacer->held[pacer->plan->feeders.items[k].place] = value;
        }
        spoiler = isnan(pacer->spoilers[k]) ? pacer->spoilers[k] : spoiler;
    }
    return spoiler;
}

/* The model's clock is the system's, unless that is a calendar, or has jumped. */
static void set_origin(Pacer *pacer, const Cues *cues)
{
    pacer->time = pacer->origin = first_time(cues);
    if (!pacer->has_started)
        pacer->model_time = cues->run.epoch == 0 ? pacer->origin : 0;
    pacer->model_origin = pacer->model_time;
    pacer->steps = 0;
    pacer->has_origin = pacer->has_started = true;
}

/* Three steps of 0.1 are to end at 0.3, as a stamp would say it. */
static double after_steps(const Pacer *pacer, double origin)
{
    double steps = (double)pacer->steps;
    return origin + (pacer->per_second > 0 ? steps / pacer->per_second : steps * pacer->step);
}

static double step_on_grid(Pacer *pacer, Cues *cues)
{
    /* A stamp that differs only by rounding gets the same outputs again. */
    if (cues->latest <= pacer->time + pacer->blur) {
        pacer->time = cues->latest;
        return 0;
    }
    pacer->steps++;
    pacer->model_time = after_steps(pacer, pacer->model_origin);
    double time = after_steps(pacer, pacer->origin);
    pacer->blur = 1e-6 * pacer->step + 4 * DBL_EPSILON * fabs(time);
    while (cues->times.count > 0 && first_time(cues) < time - pacer->blur)
        queue_pop(&cues->times);
    bool meets_sample = cues->times.count > 0 && first_time(cues) <= time + pacer->blur;
    pacer->time = meets_sample ? first_time(cues) : time;
    return pacer->step;
}

static double take_step(Pacer *pacer, Cues *cues)
{
    if (isnan(pacer->step) && !pacer->plan->model->description.can_vary_step)
        set_step(pacer, number_rounded(first_time(cues) - pacer->time, 9));
    if (!isnan(pacer->step))
        return step_on_grid(pacer, cues);
    double before = pacer->model_time;
    pacer->time = first_time(cues);
    pacer->model_time = pacer->time + (pacer->model_origin - pacer->origin);
    return pacer->model_time - before;
}

static void drop_passed_times(const Pacer *pacer, Cues *cues)
{
    while (cues->times.count > 0 && first_time(cues) <= pacer->time)
        queue_pop(&cues->times);
}

Due pacer_make_job(Pacer *pacer, Cues *cues, double *job)
{
    bool is_first = !pacer->has_origin;
    if (is_first)
        set_origin(pacer, cues);
    drop_passed_times(pacer, cues);
    double spoiler = hold_inputs(pacer, cues, pacer->time + pacer->blur);
    for (size_t k = 0; k < pacer->plan->task.inputs.width; k++)
        job[JOB_INPUTS + k] = pacer->held[k];
    job[JOB_STEP] = is_first ? 0 : take_step(pacer, cues);
    job[JOB_TIME] = pacer->model_time;
    return (Due){pacer->time, spoiler};
}

double pacer_skip(Pacer *pacer, Cues *cues)
{
    drop_passed_times(pacer, cues);
    hold_inputs(pacer, cues, INFINITY);
    return cues->times.count > 0 ? (pacer->time = first_time(cues)) : NAN;
}

void pacer_end(Pacer *pacer, Cues *cues)
{
    hold_inputs(pacer, cues, INFINITY);
}
