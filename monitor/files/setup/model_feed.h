/* Runs a model on the rows of a system's recording, and passes the model's rows to a listener.
 * It drives the same model runner as a live rig does, but waits for the model where the monitor
 * would not. */
#ifndef SKORO_SETUP_MODEL_FEED_H
#define SKORO_SETUP_MODEL_FEED_H

#include "channel_picks.h"
#include "monitor/model/model_runner.h"

/* Warns, in the model's contents, of the inputs for which a binding has found no signal. */
void model_feed_warn_of_unfed(const ModelPlan *plan, const Names *unfed);

/* For a model that runs alone: every input keeps its start value, with such a warning. */
bool model_feed_without_system(ModelPlan *plan, Problem *problem);

typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    bool (*row)(void *context, double time, const double *values); /* false stops the model */
    void *context;
    bool takes_held_rows; /* as `row`; see ModelRunnerListener */
} RowListener;

typedef struct ModelFeed ModelFeed;

/* Unpacks and loads the model, whose rows will hold the picked channels. This forks, so call it
 * before the process has loaded much data. */
ModelFeed *model_feed_start(ModelPlan *plan, const ChannelPick *picks, size_t count,
                            RowListener listener, Problem *problem);

void model_feed_stop(ModelFeed *feed);

/* Estimates how many rows the model would produce for this block, which is the system's next. */
double model_feed_count_rows(const ModelFeed *feed, const RowBlock *system);

/* Steps the model through the system's next block. Returns false once the model has been
 * stopped. */
bool model_feed_add(ModelFeed *feed, const RowBlock *system);

/* Waits for the last rows. It fails only if the model never produced a row. A later halt gives
 * a warning in the model's contents, and rows of unknown values. */
bool model_feed_finish(ModelFeed *feed, Problem *problem);

#endif
