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
    RowListener listener;
    ModelRunner *runner;
    size_t run;  /* the number of the system's current run, or 0 */
    double time; /* of the system's last row */
    bool has_row, is_stopped;
    Problem failure; /* empty unless the model halted before its first row */
};

static void warn_of_unfed(const ModelPlan *plan, const Names *unfed, const char *remedy)
{
    if (unfed->count > 0)
        contents_warn(&plan->model->contents, "%s", model_inputs_explain_unfed(unfed, remedy).text);
}

void model_feed_warn_of_unfed(const ModelPlan *plan, const Names *unfed)
{
    warn_of_unfed(plan, unfed, "--input NAME=SIGNAL");
}

bool model_feed_without_system(ModelPlan *plan, Problem *problem)
{
    ModelInputs *inputs = &plan->model_inputs;
    for (size_t k = 0; k < inputs->count; k++) {
        if (inputs->items[k].is_named)
            return FAIL(problem,
                        "--input needs a recording to take \"%s\" from; name one after the model",
                        inputs->items[k].signal);
    }
    Names unfed = {0};
    for (size_t k = 0; k < inputs->count; k++)
        names_add(&unfed, text_of(inputs->items[k].name));
    warn_of_unfed(plan, &unfed, "--parameter NAME=X");
    names_free(&unfed);
    model_inputs_free(inputs);
    *inputs = (ModelInputs){0};
    return true;
}

static void pass_run_on(void *context, const RunStart *run)
{
    const ModelFeed *feed = context;
    feed->listener.begin_run(feed->listener.context, run);
}

static void pass_row_on(void *context, double time, const double *values)
{
    ModelFeed *feed = context;
    feed->has_row = true;
    if (!feed->is_stopped)
        feed->is_stopped = !feed->listener.row(feed->listener.context, time, values);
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

ModelFeed *model_feed_start(ModelPlan *plan, const ChannelPick *picks, size_t count,
                            RowListener listener, Problem *problem)
{
    int wakeup = wakeup_create(problem);
    if (wakeup < 0)
        return NULL;
    ModelFeed *feed = duplicate(&(ModelFeed){plan, wakeup, .listener = listener}, 1, sizeof *feed);
    if (!model_plan_start(plan, picks, count, wakeup, problem)) {
        model_feed_stop(feed);
        return NULL;
    }
    feed->runner =
        model_runner_create(&(ModelRunnerSetup){plan,
                                                SIZE_MAX,
                                                INFINITY,
                                                INFINITY,
                                                {pass_run_on, NULL, pass_row_on, note_halt, feed,
                                                 listener.takes_held_rows ? pass_row_on : NULL}});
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
    if (model_runner_advance(feed->runner, clock_now()) || !may_wait ||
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
        /* Let the model catch up, unless it has no job because it waits for an input in a later
         * row. */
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
    if (!feed->is_stopped) {
        Names unfed = model_runner_unfed(feed->runner);
        warn_of_unfed(feed->plan, &unfed, "a value in the recording");
        names_free(&unfed);
    }
    return feed->failure.text[0] == '\0' || FAIL(problem, "%s", feed->failure.text);
}
