/* The work goes in rounds. In each, the model runs on one block while the next is loaded. */
#include "model_recording.h"

#include "monitor/files/input/parallel.h"

typedef struct {
    Recording *reference, *system;
    ModelFeed *feed;
    RowBlock blocks[2];
    size_t round;
    bool is_full, is_stopped;
} ModelRun;

static void add_run(void *model_run, const RunStart *run)
{
    recording_add_run(((ModelRun *)model_run)->reference, run);
}

static bool add_row(void *context, double time, const double *values)
{
    ModelRun *model_run = context;
    model_run->is_full = !recording_add_row(model_run->reference, time, values);
    return !model_run->is_full;
}

static void follow_block(ModelRun *model_run)
{
    const RowBlock *block = &model_run->blocks[model_run->round % 2];
    double rows = (double)recording_block(model_run->reference)->table.count +
                  model_feed_count_rows(model_run->feed, block);
    model_run->is_full = !recording_can_hold(model_run->reference, rows);
    model_run->is_stopped = model_run->is_full || !model_feed_add(model_run->feed, block);
}

static bool do_task(void *context, size_t index, Progress *progress, Problem *problem)
{
    (void)progress; /* a round is too short to need it */
    ModelRun *model_run = context;
    if (index == 0)
        follow_block(model_run);
    return index == 0 ||
           recording_load_block(model_run->system, &model_run->blocks[(model_run->round + 1) % 2],
                                problem);
}

static bool fill(ModelRun *model_run, Progress *progress, Problem *problem)
{
    for (bool is_last = false; !is_last && !model_run->is_stopped; model_run->round++) {
        is_last = recording_is_loaded(model_run->system);
        if (!parallel_run(do_task, model_run, is_last ? 1 : 2, NULL, problem))
            return false;
        progress_show(progress, recording_progress(model_run->system));
    }
    if (!model_run->is_full && !model_feed_finish(model_run->feed, problem))
        return false;
    recording_complete(model_run->reference);
    return !model_run->is_full ||
           FAIL(problem,
                "%s: on %s the model would produce more rows than can be loaded; give a longer "
                "--step, "
                "or check the unit of that file's time",
                recording_name(model_run->reference), recording_name(model_run->system));
}

bool model_recording_fill(ModelPlan *plan, const ChannelPicks *reference, Recording *system,
                          Problem *problem)
{
    recording_log_warnings(reference->recording);
    ModelRun model_run = {reference->recording, .system = system};
    model_run.feed = model_feed_start(plan, reference->picks, reference->count,
                                      (RowListener){add_run, add_row, &model_run, true}, problem);
    Progress progress = progress_start("running the model");
    bool is_filled = model_run.feed && fill(&model_run, &progress, problem);
    progress_end(&progress);
    model_feed_stop(model_run.feed);
    row_block_free(&model_run.blocks[0]);
    row_block_free(&model_run.blocks[1]);
    return is_filled;
}
