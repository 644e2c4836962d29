/* A model that follows one system: afresh for each of its runs, and as far as it has got. It never
 * waits for the model, and has no clock: `now` is the caller's, in seconds. */
#ifndef SKORO_MODEL_MODEL_RUNNER_H
#define SKORO_MODEL_MODEL_RUNNER_H

#include "model_plan.h"
#include "monitor/timeline/point.h"

/* Every run of the system gets one of the model. Once a model has halted, the rest of its run is
 * rows of unknowns. */
typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    void (*jump)(void *context, const Gap *gap); /* the system's clock has; may be null */
    void (*row)(void *context, double time, const double *values);
    void (*halt)(void *context, const char *why);
    void *context;
} ModelRunnerListener;

typedef struct {
    const ModelPlan *plan; /* that has been started */
    size_t buffer;         /* the most samples that may wait for the model */
    double timeout;        /* how long a step may hold up a later run */
    bool lets_model_end;   /* one that asks to end has no more rows, and does not halt */
    ModelRunnerListener listener;
} ModelRunnerSetup;

typedef struct ModelRunner ModelRunner;

ModelRunner *model_runner_create(const ModelRunnerSetup *setup);

/* Takes null. */
void model_runner_destroy(ModelRunner *runner);

/* From now on the output comes as the names of this enumeration's items, or with null as numbers.
 */
void model_runner_set_states(ModelRunner *runner, size_t output, const ModelVariable *states);

/* What the system's timeline gives. */
void model_runner_begin_run(ModelRunner *runner, const RunStart *run);
void model_runner_gap(ModelRunner *runner, const Gap *gap);
void model_runner_add(ModelRunner *runner, const Point *point);
void model_runner_set_watermark(ModelRunner *runner, Watermark watermark);

/* The system has paused, so no input is on its way. */
void model_runner_pause(ModelRunner *runner);

/* No sample will follow. */
void model_runner_finish(ModelRunner *runner);

/* These two are as for a Prompter. */
void model_runner_mark_input_missing(ModelRunner *runner, size_t input);
void model_runner_give_up_inputs(ModelRunner *runner);

/* The inputs that the user has not named, and that have never come. The caller frees them. */
Names model_runner_unfed(const ModelRunner *runner);

/* Hands on the rows that are ready, and gives the model its next steps. True if it did either. */
bool model_runner_turn(ModelRunner *runner, double now);

/* Whether rows are still to come for what the system has sent. */
bool model_runner_is_busy(const ModelRunner *runner);

/* Whether the model itself is at work on some of them. */
bool model_runner_has_jobs(const ModelRunner *runner);

/* How many of the system's samples wait for it. */
size_t model_runner_backlog(const ModelRunner *runner);

/* Whether a halt has come after the last row that the model gave. */
bool model_runner_is_halted(const ModelRunner *runner);

/* What keeps a busy one, with the remedy. */
Problem model_runner_delay_cause(const ModelRunner *runner, double now);

#endif
