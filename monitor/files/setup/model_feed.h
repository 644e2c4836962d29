/* Runs a model on the rows of a recording. */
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
} RowTaker;

/* A model that has been unpacked and is ready to run. */
typedef struct ModelFeed ModelFeed;

/* Start it before much is loaded, since it forks. Its rows will hold these channels. */
ModelFeed *model_feed_start(ModelPlan *plan, const Pick *picks, size_t count, RowTaker taker,
                            Problem *problem);

/* Takes null. */
void model_feed_stop(ModelFeed *feed);

/* About how many rows it would give for the system's next. */
double model_feed_count_rows(const ModelFeed *feed, const RowBlock *system);

/* False once it wants no more. */
bool model_feed_add(ModelFeed *feed, const RowBlock *system);

/* Waits for the last rows. False if the model never started. Any later halt is a warning in its
 * contents, and unknown rows. */
bool model_feed_finish(ModelFeed *feed, Problem *problem);

#endif
