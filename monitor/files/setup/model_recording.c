/* The work goes in rounds. In each, the model runs on one block while the next is loaded. */
#include "model_recording.h"

#include "monitor/files/input/parallel.h"

typedef struct {
    Recording *reference, *system;
    ModelFeed *feed;
    RowBlock blocks[2];
    size_t round;
    bool is_full, is_stopped;
} Filling;

static void add_run(void *filling, const RunStart *run)
{
    recording_add_run(((Filling *)filling)->reference, run);
}

static bool add_row(void *context, double time, const double *values)
{
    Filling *filling = context;
    filling->is_full = !recording_add_row(filling->reference, time, values);
    return !filling->is_full;
}

static void follow_block(Filling *filling)
{
    const RowBlock *block = &filling->blocks[filling->round % 2];
    double rows = (double)recording_block(filling->reference)->table.count +
                  model_feed_count_rows(filling->feed, block);
    filling->is_full = !recording_can_hold(filling->reference, rows);
    filling->is_stopped = filling->is_full || !model_feed_add(filling->feed, block);
}

static bool do_task(void *context, size_t index, Progress *progress, Problem *problem)
{
    (void)progress; /* a round is too short to need it */
    Filling *filling = context;
    if (index == 0)
        follow_block(filling);
    return index == 0 || recording_load_block(filling->system,
                                              &filling->blocks[(filling->round + 1) % 2], problem);
}

static bool fill(Filling *filling, Progress *progress, Problem *problem)
{
    for (bool is_last = false; !is_last && !filling->is_stopped; filling->round++) {
        is_last = recording_is_loaded(filling->system);
        if (!parallel_run(do_task, filling, is_last ? 1 : 2, NULL, problem))
            return false;
        progress_show(progress, recording_progress(filling->system));
    }
    if (!filling->is_full && !model_feed_finish(filling->feed, problem))
        return false;
    recording_complete(filling->reference);
    return !filling->is_full ||
           FAIL(
               problem,
               "%s: to follow %s it would give more rows than can be loaded; give a longer --step, "
               "or check the unit of that file's time",
               recording_name(filling->reference), recording_name(filling->system));
}

bool model_recording_fill(ModelPlan *plan, const ChannelPicks *reference, Recording *system,
                          Problem *problem)
{
    recording_log_warnings(reference->recording);
    Filling filling = {reference->recording, .system = system};
    filling.feed = model_feed_start(plan, reference->picks, reference->count,
                                    (RowTaker){add_run, add_row, &filling}, problem);
    Progress progress = progress_start("running the model");
    bool is_filled = filling.feed && fill(&filling, &progress, problem);
    progress_end(&progress);
    model_feed_stop(filling.feed);
    row_block_free(&filling.blocks[0]);
    row_block_free(&filling.blocks[1]);
    return is_filled;
}
