/* What all the runs of a model share, whichever rig or file they follow: the opened FMU, its host
 * process, and where each input and output lies in a job. A driver opens the plan, binds
 * `model_inputs` to the system's signals, and starts the plan. Model runners then only read it. */
#ifndef SKORO_MODEL_MODEL_PLAN_H
#define SKORO_MODEL_MODEL_PLAN_H

#include "adapters/model/feedthrough.h"
#include "adapters/model/instance.h"
#include "adapters/recording/format.h"
#include "monitor/binding/model_inputs.h"
#include "monitor/check/signals/rhythm.h"

typedef struct {
    size_t job_index;            /* its index among a job's outputs */
    const ModelVariable *states; /* the enumeration whose item names it is reported as, or null */
    bool is_discrete;            /* it is an integer, a boolean or an enumeration */
} ModelOutput;

typedef struct {
    const ModelConfig *config;
    Model *model;
    ModelInputs model_inputs;
    double step; /* NaN to step with the system's samples */
    /* The outputs follow the inputs alone, so they are read at every step although the model's
     * clock can move only by its fixed internal step. */
    bool reads_between_steps;
    ModelOutput *outputs;
    size_t output_count;
    const CheckList *checks;      /* they may be chosen at any time before the plan is started */
    DropoutLimits dropout_limits; /* of the inputs */
    ModelTask task;
    double *starts; /* the start value of each of a job's inputs */
    ModelHost *host;
} ModelPlan;

/* Opens the model that is the config's reference. The config must outlive the plan. */
ModelPlan *model_plan_open(const Config *config, Problem *problem);

void model_plan_close(ModelPlan *plan);

/* Sets the step to the nearest that the model allows. If that is not the config's, the model's
 * contents get a warning. */
void model_plan_set_step(ModelPlan *plan, double step);

/* Unpacks the model, and checks that it loads. Its rows will hold the channels in `picks`. */
bool model_plan_start(ModelPlan *plan, const ChannelPick *picks, size_t count, int wakeup,
                      Problem *problem);

/* Returns once the model's processes have ended and its unpacked files are removed. */
void model_plan_stop(ModelPlan *plan);

/* The model's time at a run's first sample, which is at `time` from the run's `epoch`. */
double model_plan_start_time(const ModelPlan *plan, double epoch, double time);

/* Fills a row with the `wanted` values from a job's outputs. */
void model_outputs_fill_row(const ModelOutput *wanted, size_t count, const double *outputs,
                            double *row);

/* Fills a row that holds the discrete outputs as they were `before`, and lacks the others. Returns
 * false if no discrete output has changed in the row `after`, so that none is needed. */
bool model_outputs_fill_held_row(const ModelOutput *wanted, size_t count, const double *before,
                                 const double *after, double *row);

#endif
