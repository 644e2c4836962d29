/* What all the runs of a model have in common, whichever rig or file they follow. */
#ifndef SKORO_MODEL_MODEL_PLAN_H
#define SKORO_MODEL_MODEL_PLAN_H

#include "adapters/model/instance.h"
#include "adapters/recording/format.h"
#include "monitor/binding/model_inputs.h"

typedef struct {
    size_t job_index;            /* among a job's outputs */
    const ModelVariable *states; /* if it is given as the names of this one's items; or null */
} ModelOutput;

typedef struct {
    const ModelConfig *config;
    Model *model;
    ModelInputs model_inputs;
    double step; /* NaN to step with the system's samples */
    ModelOutput *outputs;
    size_t output_count;
    ModelTask task;
    double *starts; /* of a job's inputs */
    ModelHost *host;
} ModelPlan;

/* Opens the config's reference. Then the driver wires the feeders or removes them, and starts it.
 * The config must outlive it. */
ModelPlan *model_plan_open(const Config *config, Problem *problem);

/* Takes null. */
void model_plan_close(ModelPlan *plan);

/* Unpacks the model, and sees that it loads. Its rows will hold these channels. */
bool model_plan_start(ModelPlan *plan, const Pick *picks, size_t count, int wakeup,
                      Problem *problem);

/* Returns once nothing of it is left running or unpacked. */
void model_plan_stop(ModelPlan *plan);

/* From a job's outputs. */
void model_outputs_fill_row(const ModelOutput *wanted, size_t count, const double *outputs,
                            double *row);

#endif
