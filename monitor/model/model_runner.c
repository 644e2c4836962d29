#include "model_runner.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"
#include "input_sampler.h"

enum { MAX_WAITING_RUNS = 1024 };

typedef enum { PHASE_RUNNING, PHASE_ENDED, PHASE_HALTED } RunnerPhase;

struct ModelRunner {
    ModelRunnerSetup setup;
    InputSampler *sampler;
    StepScheduler *scheduler;
    InputQueue *oldest; /* the model steps through this queue */
    InputQueue *newest; /* the system's points are added to this queue */
    size_t queue_count;
    bool has_begun; /* the start of the oldest queue has been reported */

    /* These describe the run that the model is in. */
    RunnerPhase phase;
    ModelInstance *instance; /* null before the run's first job, and after its last */
    RowQueue pending;        /* a PendingRow for each posted job */
    double reached;          /* the time of the model's last row, or NaN */
    double moved_at;         /* when the model last produced a row, or was idle */
    double halt_value;       /* the unknown that fills the rows after a halt */
    char *ending;            /* the reason for a halt after the model has asked to end; or null */

    bool is_halted;
    ModelOutput *outputs; /* a copy of the plan's, since each rig may want states differently */
    double *row, *previous_row, *held_row;
};

ModelRunner *model_runner_create(const ModelRunnerSetup *setup)
{
    ModelRunner *runner = allocate(1, sizeof *runner);
    *runner = (ModelRunner){
        *setup,
        input_sampler_create(&setup->plan->model_inputs, setup->plan->dropout_limits),
        .pending = {.width = sizeof(PendingRow) / sizeof(double), .limit = SIZE_MAX},
        .outputs = duplicate(setup->plan->outputs, setup->plan->output_count, sizeof(ModelOutput)),
        .row = allocate(setup->plan->output_count, sizeof(double)),
        .previous_row = allocate(setup->plan->output_count, sizeof(double)),
        .held_row = allocate(setup->plan->output_count, sizeof(double))};
    runner->scheduler = step_scheduler_create(setup->plan, input_sampler_waits(runner->sampler));
    return runner;
}

void model_runner_set_states(ModelRunner *runner, size_t output, const ModelVariable *states)
{
    runner->outputs[output].states = states;
}

static void drop_oldest(ModelRunner *runner)
{
    InputQueue *oldest = runner->oldest;
    runner->oldest = oldest->next;
    runner->newest = oldest->next ? runner->newest : NULL;
    runner->queue_count--;
    runner->has_begun = false;
    input_queue_destroy(oldest);
}

static void stop_instance(ModelRunner *runner)
{
    instance_stop(runner->instance);
    runner->instance = NULL;
}

void model_runner_destroy(ModelRunner *runner)
{
    if (!runner)
        return;
    stop_instance(runner);
    while (runner->oldest)
        drop_oldest(runner);
    step_scheduler_destroy(runner->scheduler);
    input_sampler_destroy(runner->sampler);
    row_queue_free(&runner->pending);
    free(runner->ending);
    free(runner->outputs);
    free(runner->row);
    free(runner->previous_row);
    free(runner->held_row);
    free(runner);
}

void model_runner_finish(ModelRunner *runner)
{
    if (!runner->newest)
        return;
    model_runner_give_up_inputs(runner);
    input_sampler_pause(runner->sampler, runner->newest);
    input_queue_close(runner->newest);
}

static void add_queue(ModelRunner *runner, const RunStart *run, const Gap *jump)
{
    InputQueue *queue = input_queue_create(run, jump, runner->setup.plan->model_inputs.count);
    model_runner_finish(runner);
    *(runner->newest ? &runner->newest->next : &runner->oldest) = queue;
    runner->newest = queue;
    runner->queue_count++;
}

void model_runner_begin_run(ModelRunner *runner, const RunStart *run)
{
    add_queue(runner, run, NULL);
}

/* Only a clock jump needs a new queue. In any other gap, time has really passed, so the model steps
 * through it. */
void model_runner_gap(ModelRunner *runner, const Gap *gap)
{
    if (gap->cause == GAP_CLOCK_FORWARD || gap->cause == GAP_CLOCK_BACK)
        add_queue(runner, &runner->newest->run, gap);
}

void model_runner_add(ModelRunner *runner, const Point *point)
{
    input_sampler_add(runner->sampler, runner->newest, point);
    input_queue_add_time(runner->newest, point->time);
    runner->newest->watermark = point->watermark;
}

void model_runner_set_watermark(ModelRunner *runner, Watermark watermark)
{
    if (runner->newest)
        runner->newest->watermark = watermark;
}

void model_runner_pause(ModelRunner *runner)
{
    if (runner->newest && !input_queue_is_closed(runner->newest)) {
        double after = nextafter(runner->newest->latest, INFINITY);
        runner->newest->watermark = (Watermark){after, after};
        input_sampler_pause(runner->sampler, runner->newest);
    }
}

void model_runner_mark_input_missing(ModelRunner *runner, size_t index)
{
    if (runner->newest)
        input_sampler_mark_missing(runner->sampler, runner->newest, index);
}

void model_runner_give_up_inputs(ModelRunner *runner)
{
    if (runner->newest)
        input_sampler_give_up(runner->sampler, runner->newest);
}

Names model_runner_unfed(const ModelRunner *runner)
{
    const ModelInputs *model_inputs = &runner->setup.plan->model_inputs;
    Names unfed = {0};
    for (size_t k = 0; k < model_inputs->count; k++) {
        if (!model_inputs->items[k].is_named && !input_sampler_has_received(runner->sampler, k))
            names_add(&unfed, text_of(model_inputs->items[k].name));
    }
    return unfed;
}

static void emit_unknowns(ModelRunner *runner, double time, double unknown)
{
    for (size_t k = 0; k < runner->setup.plan->output_count; k++)
        runner->row[k] = unknown;
    runner->setup.listener.row(runner->setup.listener.context, time, runner->row);
}

static PendingRow take_pending(ModelRunner *runner)
{
    PendingRow pending;
    memcpy(&pending, row_queue_at(&runner->pending, 0), sizeof pending);
    row_queue_pop(&runner->pending);
    return pending;
}

static void halt(ModelRunner *runner, const char *why)
{
    bool has_started = !isnan(runner->reached);
    Problem output = runner->instance ? instance_last_output(runner->instance) : (Problem){""};
    runner->halt_value =
        has_started
            ? unknown_because(UNKNOWN_HALTED, "the model stopped at t=%.14g: %s%s",
                              runner->oldest->run.epoch + runner->reached, why, output.text)
            : unknown_because(UNKNOWN_HALTED, "the model did not start: %s%s", why, output.text);
    stop_instance(runner);
    runner->phase = PHASE_HALTED;
    runner->is_halted = true;
    const ModelRunnerListener *listener = &runner->setup.listener;
    listener->halt(listener->context, unknown_reason(runner->halt_value).text);
}

static void take_ending(ModelRunner *runner, ModelEnding ending)
{
    if (ending == MODEL_ENDING_FAILED) {
        halt(runner, instance_cause(runner->instance).text);
    } else {
        free(runner->ending);
        runner->ending = string_print("it has ended its simulation%s",
                                      instance_last_output(runner->instance).text);
        stop_instance(runner);
        runner->phase = PHASE_ENDED;
    }
}

static void emit_outputs(ModelRunner *runner, const PendingRow *pending, const double *outputs)
{
    const ModelRunnerListener *listener = &runner->setup.listener;
    size_t count = runner->setup.plan->output_count;
    double *previous = runner->row;
    runner->row = runner->previous_row;
    runner->previous_row = previous;
    model_outputs_fill_row(runner->outputs, count, outputs, runner->row);
    if (!isnan(pending->held_until) && listener->held_row && count > 0 &&
        !is_unknown(previous[0]) &&
        model_outputs_fill_held_row(runner->outputs, count, previous, runner->row,
                                    runner->held_row))
        listener->held_row(listener->context, pending->held_until, runner->held_row);
    listener->row(listener->context, pending->time, runner->row);
}

static bool collect_rows(ModelRunner *runner)
{
    ModelEnding ending = MODEL_ENDING_NONE;
    size_t ready = instance_poll(runner->instance, &ending);
    for (size_t k = 0; k < ready; k++) {
        PendingRow pending = take_pending(runner);
        const double *outputs = instance_take_outputs(runner->instance);
        runner->reached = pending.time;
        runner->is_halted = false;
        if (isnan(pending.unknown_input))
            emit_unknowns(runner, pending.time, pending.unknown_input);
        else
            emit_outputs(runner, &pending, outputs);
    }
    /* A model that ends exactly where the system does has done all its jobs, and need not halt. */
    if (ending == MODEL_ENDING_FAILED ||
        (ending == MODEL_ENDING_NORMAL && runner->pending.count > 0))
        take_ending(runner, ending);
    return ready > 0;
}

static bool post_jobs(ModelRunner *runner)
{
    InputQueue *queue = runner->oldest;
    if (!step_scheduler_is_ready(runner->scheduler, queue))
        return false;
    if (!runner->instance)
        runner->instance = instance_start(runner->setup.plan->host);
    size_t room = instance_room(runner->instance), posted = 0;
    for (; posted < room && step_scheduler_is_ready(runner->scheduler, queue); posted++) {
        double *slot = row_queue_push(&runner->pending);
        queue->has_overflowed |= !slot;
        if (!slot)
            break;
        PendingRow pending =
            step_scheduler_make_job(runner->scheduler, queue, instance_add_job(runner->instance));
        memcpy(slot, &pending, sizeof pending);
    }
    instance_post(runner->instance);
    return posted > 0;
}

/* Uses up the queued times once the model has stopped. After a halt, each gets a row of
 * unknowns. */
static void pass_without_model(ModelRunner *runner)
{
    while (true) {
        double time = runner->pending.count > 0
                          ? take_pending(runner).time
                          : step_scheduler_skip(runner->scheduler, runner->oldest);
        if (isnan(time))
            return;
        if (runner->phase == PHASE_ENDED && !(time - runner->reached <= runner->setup.early_end))
            halt(runner, runner->ending);
        if (runner->phase == PHASE_HALTED)
            emit_unknowns(runner, time, runner->halt_value);
    }
}

size_t model_runner_backlog(const ModelRunner *runner)
{
    size_t count = 0;
    for (const InputQueue *queue = runner->oldest; queue; queue = queue->next)
        count += input_queue_waiting(queue);
    return count;
}

static bool delays_later_run(const ModelRunner *runner)
{
    const InputQueue *queue = runner->oldest->next;
    while (queue && !queue->begins_run)
        queue = queue->next;
    return queue && !isnan(runner->reached);
}

static bool awaits_host(const ModelRunner *runner)
{
    return runner->instance && instance_awaits_host(runner->instance);
}

static void enforce_limits(ModelRunner *runner, double now)
{
    const ModelRunnerSetup *setup = &runner->setup;
    double stalled = now - runner->moved_at;
    Problem why;
    if (runner->oldest->has_overflowed || runner->queue_count > MAX_WAITING_RUNS ||
        model_runner_backlog(runner) > setup->buffer)
        problem_set(&why, "it fell behind by more than `buffer` samples; speed it up, or give it a "
                          "longer `step`");
    else if (stalled > setup->plan->config->timeout && awaits_host(runner))
        problem_set(&why,
                    "its host process was not ready within %s; raise `timeout` if it is only slow "
                    "to unpack",
                    duration_text(setup->plan->config->timeout).text);
    else if (stalled > setup->plan->config->timeout)
        problem_set(&why, "it hangs, with no answer for %s; raise `timeout` if it is only slow",
                    duration_text(setup->plan->config->timeout).text);
    else if (stalled > setup->timeout && delays_later_run(runner))
        problem_set(&why, "it hangs, with no answer for %s, and the next run has begun",
                    duration_text(setup->timeout).text);
    else
        return;
    halt(runner, why.text);
}

static void begin_oldest(ModelRunner *runner)
{
    const ModelRunnerListener *listener = &runner->setup.listener;
    InputQueue *queue = runner->oldest;
    runner->has_begun = true;
    step_scheduler_begin(runner->scheduler, queue);
    if (!queue->begins_run) {
        if (listener->jump)
            listener->jump(listener->context, &queue->jump);
        return;
    }
    runner->phase = PHASE_RUNNING;
    runner->reached = NAN;
    listener->begin_run(listener->context, &queue->run);
}

static bool advance_oldest(ModelRunner *runner, double now)
{
    if (!runner->has_begun)
        begin_oldest(runner);
    bool awaited_host = awaits_host(runner);
    bool has_moved = runner->instance && collect_rows(runner);
    if (has_moved || (runner->pending.count == 0 && !awaited_host))
        runner->moved_at = now;
    if (runner->phase == PHASE_RUNNING) {
        has_moved |= post_jobs(runner);
        enforce_limits(runner, now);
    }
    if (runner->phase != PHASE_RUNNING)
        pass_without_model(runner);
    return has_moved;
}

static bool is_oldest_busy(const ModelRunner *runner)
{
    return !runner->has_begun || runner->pending.count > 0 ||
           step_scheduler_is_behind(runner->scheduler, runner->oldest);
}

bool model_runner_advance(ModelRunner *runner, double now)
{
    bool has_moved = false;
    while (runner->oldest) {
        has_moved |= advance_oldest(runner, now);
        InputQueue *queue = runner->oldest;
        if (is_oldest_busy(runner) || !input_queue_is_closed(queue))
            break;
        step_scheduler_end(runner->scheduler, queue);
        if (!queue->next || queue->next->begins_run)
            stop_instance(runner);
        drop_oldest(runner);
    }
    return has_moved;
}

bool model_runner_is_busy(const ModelRunner *runner)
{
    return runner->oldest && (runner->oldest->next || is_oldest_busy(runner));
}

bool model_runner_has_jobs(const ModelRunner *runner)
{
    return runner->pending.count > 0;
}

bool model_runner_is_halted(const ModelRunner *runner)
{
    return runner->is_halted;
}

Problem model_runner_delay_cause(const ModelRunner *runner, double now)
{
    Problem cause = {"speed it up, give it a longer `step`, or raise its `stale_after`"};
    bool is_waiting = runner->has_begun && runner->pending.count == 0 &&
                      step_scheduler_is_behind(runner->scheduler, runner->oldest);
    size_t index =
        is_waiting ? step_scheduler_awaited_input(runner->scheduler, runner->oldest) : NO_NAME;
    if (index != NO_NAME)
        problem_set(&cause, "it waits for \"%s\", which trails the system's other signals",
                    runner->setup.plan->model_inputs.items[index].signal);
    else if (awaits_host(runner))
        problem_set(&cause, "it waits for its host process, which may be unpacking it again");
    else if (runner->instance && now - runner->moved_at > runner->setup.timeout / 2)
        problem_set(&cause, "it may hang, since it has not answered for %s",
                    duration_rough_text(now - runner->moved_at).text);
    if (runner->instance)
        problem_set(&cause, "%s%s", cause.text, instance_last_output(runner->instance).text);
    return cause;
}
