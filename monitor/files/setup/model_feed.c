#include "model_feed.h"

#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"
#include "monitor/files/input/signal_selection.h"

enum { ROWS_PER_TURN = 1024, MAX_ROWS_AHEAD = 16 * ROWS_PER_TURN };

struct ModelFeed {
    ModelPlan *plan;
    int wakeup;
    RowTaker taker;
    ModelRunner *runner;
    size_t run;  /* the number of the system's, or 0 */
    double time; /* of its last row */
    bool has_row, is_stopped;
    Problem failure; /* empty unless it never started */
};

static size_t find_readable(const Recording *recording, const char *signal)
{
    size_t channel = signal ? recording_find_signal(recording, signal) : NO_NAME;
    return channel != NO_NAME &&
                   channel_can_be_read(&recording_contents(recording)->channels[channel])
               ? channel
               : NO_NAME;
}

/* False if the file lacks its signal. */
static bool wire_signal(const ModelInput *model_input, ChannelPicks *system)
{
    size_t channel = find_readable(system->recording, model_input->signal);
    if (channel == NO_NAME)
        channel = find_readable(system->recording, model_input->streamed);
    if (channel == NO_NAME)
        return false;
    const Channel *own = &recording_contents(system->recording)->channels[channel];
    bool as_states = model_input->variable->type == TYPE_ENUMERATION && channel_has_states(own) &&
                     !own->has_codes;
    selection_add(system, (Pick){channel, as_states, NULL}, model_input->derivation.inputs);
    return true;
}

static bool refuse_unfed(const ModelInput *model_input, const ChannelPicks *system,
                         Problem *problem)
{
    if (!system)
        return FAIL(problem,
                    "--input needs a recording to take \"%s\" from; name one after the model",
                    model_input->signal);
    signal_selection_find(recording_contents(system->recording),
                          stream_name_for(recording_stream(system->recording), model_input->signal),
                          &(size_t){0}, problem);
    return FAIL(problem, "nothing feeds the model's input \"%s\": %s", model_input->name,
                problem->text);
}

/* Frees the names. */
static void warn_of_unfed(const ModelPlan *plan, Names unfed, const char *remedy)
{
    if (unfed.count > 0)
        contents_warn(&plan->model->contents, "%s",
                      model_inputs_explain_unfed(&unfed, remedy).text);
    names_free(&unfed);
}

bool model_feed_wire(ModelPlan *plan, ChannelPicks *system, Problem *problem)
{
    Names unfed = {0};
    bool is_wired = true, *is_fed = allocate(plan->model_inputs.count, sizeof *is_fed);
    for (size_t k = 0; is_wired && k < plan->model_inputs.count; k++) {
        const ModelInput *model_input = &plan->model_inputs.items[k];
        if (system && model_input->derivation.step_count > 0) {
            is_fed[k] = true;
            is_wired = selection_add_formula(system, &model_input->derivation,
                                             "a formula for the model's inputs", problem);
        } else if (!(is_fed[k] = system && wire_signal(model_input, system))) {
            is_wired = !model_input->is_named || refuse_unfed(model_input, system, problem);
            names_add(&unfed, text_of(model_input->name));
        }
    }
    model_inputs_keep(&plan->model_inputs, is_fed);
    free(is_fed);
    warn_of_unfed(plan, unfed, system ? "--input NAME=SIGNAL" : "--parameter NAME=X");
    return is_wired;
}

static void pass_run_on(void *context, const RunStart *run)
{
    const ModelFeed *feed = context;
    feed->taker.begin_run(feed->taker.context, run);
}

static void pass_row_on(void *context, double time, const double *values)
{
    ModelFeed *feed = context;
    feed->has_row = true;
    if (!feed->is_stopped)
        feed->is_stopped = !feed->taker.row(feed->taker.context, time, values);
}

static void note_halt(void *context, const char *why)
{
    ModelFeed *feed = context;
    Contents *contents = &feed->plan->model->contents;
    if (feed->has_row) {
        contents_warn(contents, "%s", why);
        return;
    }
    problem_set(&feed->failure, "%s: %s", contents->file, why);
    feed->is_stopped = true;
}

ModelFeed *model_feed_start(ModelPlan *plan, const Pick *picks, size_t count, RowTaker taker,
                            Problem *problem)
{
    int wakeup = wakeup_create(problem);
    if (wakeup < 0)
        return NULL;
    ModelFeed *feed = duplicate(&(ModelFeed){plan, wakeup, .taker = taker}, 1, sizeof *feed);
    if (!model_plan_start(plan, picks, count, wakeup, problem)) {
        model_feed_stop(feed);
        return NULL;
    }
    feed->runner = model_runner_create(&(ModelRunnerSetup){
        plan, SIZE_MAX, INFINITY, true, {pass_run_on, NULL, pass_row_on, note_halt, feed}});
    return feed;
}

void model_feed_stop(ModelFeed *feed)
{
    if (!feed)
        return;
    model_runner_destroy(feed->runner);
    model_plan_stop(feed->plan);
    close(feed->wakeup);
    free(feed);
}

double model_feed_count_rows(const ModelFeed *feed, const RowBlock *system)
{
    const double *times = system->table.times;
    double span = 0;
    for (size_t k = 0; k < system->run_count; k++) {
        const RecordedRun *run = &system->runs[k];
        span += times[row_block_run_end(system, k) - 1] -
                (run->number == feed->run ? feed->time : times[run->first_row]);
    }
    return isnan(feed->plan->step) ? (double)system->table.count : span / feed->plan->step;
}

static void turn(const ModelFeed *feed, bool may_wait)
{
    if (model_runner_turn(feed->runner, clock_now()) || !may_wait ||
        !model_runner_is_busy(feed->runner))
        return;
    host_wait(feed->plan->host);
}

static void end_run(const ModelFeed *feed)
{
    model_runner_finish(feed->runner);
    for (bool is_busy = true; is_busy && !feed->is_stopped;
         is_busy = model_runner_is_busy(feed->runner))
        turn(feed, true);
}

static void add_rows(ModelFeed *feed, const Trace *table, size_t first, size_t end)
{
    ModelRunner *runner = feed->runner;
    for (size_t row = first; row < end && !feed->is_stopped; row++) {
        double time = table->times[row];
        model_runner_add(runner, &(Point){time, trace_row(table, row), {time, time}});
        if (row % ROWS_PER_TURN != 0)
            continue;
        turn(feed, false);
        /* Unless it waits for an input that a later row has. */
        while (model_runner_backlog(runner) > MAX_ROWS_AHEAD && model_runner_has_jobs(runner) &&
               !feed->is_stopped)
            turn(feed, true);
    }
    feed->time = table->times[end - 1];
}

bool model_feed_add(ModelFeed *feed, const RowBlock *system)
{
    for (size_t k = 0; k < system->run_count && !feed->is_stopped; k++) {
        const RecordedRun *run = &system->runs[k];
        if (run->number != feed->run) {
            end_run(feed);
            model_runner_begin_run(feed->runner, &run->start);
        }
        feed->run = run->number;
        add_rows(feed, &system->table, run->first_row, row_block_run_end(system, k));
    }
    return !feed->is_stopped;
}

bool model_feed_finish(ModelFeed *feed, Problem *problem)
{
    end_run(feed);
    if (!feed->is_stopped)
        warn_of_unfed(feed->plan, model_runner_unfed(feed->runner), "a value in the recording");
    return feed->failure.text[0] == '\0' || FAIL(problem, "%s", feed->failure.text);
}
