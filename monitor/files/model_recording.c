#include "model_recording.h"

typedef struct {
    Recording *recording;
    bool is_full;
} Filling;

static void add_run(void *filling, const RunStart *run)
{
    recording_add_run(((Filling *)filling)->recording, run);
}

static bool add_row(void *context, double time, const double *values)
{
    Filling *filling = context;
    filling->is_full = !recording_add_row(filling->recording, time, values);
    return !filling->is_full;
}

static bool fill(ModelFeed *feed, Recording *reference, const Recording *system, Progress *progress,
                 Problem *problem)
{
    const RowBlock *rows = recording_block(system);
    Filling filling = {reference,
                       !recording_can_hold(reference, model_feed_count_rows(feed, rows))};
    if (!filling.is_full &&
        !model_feed_run(feed, rows, (RowTaker){add_run, add_row, &filling}, progress, problem))
        return false;
    recording_complete(reference);
    return !filling.is_full ||
           FAIL(
               problem,
               "%s: to follow %s it would give more rows than can be loaded; give a longer --step, "
               "or check the unit of that file's time",
               recording_name(reference), recording_name(system));
}

bool model_recording_fill(ModelPlan *plan, const Selection *reference, Recording *system,
                          Problem *problem)
{
    recording_log_warnings(reference->recording);
    ModelFeed *feed = model_feed_start(plan, reference->picks, reference->count, problem);
    Progress progress = progress_start("reading");
    bool is_filled = feed && recording_load(system, &progress, problem);
    progress.label = "running the model";
    is_filled = is_filled && fill(feed, reference->recording, system, &progress, problem);
    progress_end(&progress);
    model_feed_stop(feed);
    return is_filled;
}
