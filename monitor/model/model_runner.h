/* Runs a model in step with one system. It takes the system's points, posts the model's steps as
 * jobs to a worker process, and reports the outputs as rows. Each run of the system gets a new
 * instance of the model.
 *
 * system's points -> input sampler -> input queue -> step scheduler -> worker -> rows
 *
 * A runner belongs to one thread. It never waits for the model, and has no clock: `now` is the
 * caller's, in seconds. */
#ifndef SKORO_MODEL_MODEL_RUNNER_H
#define SKORO_MODEL_MODEL_RUNNER_H

#include "model_plan.h"
#include "monitor/timeline/point.h"

/* The model has one run for each run of the system. It halts if it fails, hangs or falls too far
 * behind, and the rest of its run is then rows of unknowns. */
typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    void (*jump)(void *context, const Gap *gap); /* the system's clock jumped; may be null */
    void (*row)(void *context, double time, const double *values);
    void (*halt)(void *context, const char *why);
    void *context;
    /* May be null. Comes just before a row in which a discrete output has changed, and holds only
     * those outputs' old values, so that no line is drawn between two of them over a whole step. */
    void (*held_row)(void *context, double time, const double *values);
} ModelRunnerListener;

typedef struct {
    const ModelPlan *plan; /* it must have been started */
    size_t buffer;         /* at most this many samples may wait for the model */
    double timeout;        /* the seconds for which one step may delay a later run */
    /* If the model asks to end, its rows just end. It halts only once the system has run on for
     * more than these seconds. */
    double early_end;
    ModelRunnerListener listener;
} ModelRunnerSetup;

typedef struct ModelRunner ModelRunner;

ModelRunner *model_runner_create(const ModelRunnerSetup *setup);

void model_runner_destroy(ModelRunner *runner);

/* Makes later rows hold this output as the names of the enumeration's items, or, if `states` is
 * null, as numbers. */
void model_runner_set_states(ModelRunner *runner, size_t output, const ModelVariable *states);

/* These take the output of the system's timeline. */
void model_runner_begin_run(ModelRunner *runner, const RunStart *run);
void model_runner_gap(ModelRunner *runner, const Gap *gap);
void model_runner_add(ModelRunner *runner, const Point *point);
void model_runner_set_watermark(ModelRunner *runner, Watermark watermark);

/* The system has paused, so steps need not wait for inputs that trail. */
void model_runner_pause(ModelRunner *runner);

/* The system will send no more samples. */
void model_runner_finish(ModelRunner *runner);

/* See input_sampler_mark_missing and input_sampler_give_up. */
void model_runner_mark_input_missing(ModelRunner *runner, size_t index);
void model_runner_give_up_inputs(ModelRunner *runner);

/* The inputs that the config does not name, and that have never arrived. The caller frees the
 * list. */
Names model_runner_unfed(const ModelRunner *runner);

/* Reports the rows that are ready, and posts the model's next steps. True if it did either. */
bool model_runner_advance(ModelRunner *runner, double now);

/* Whether rows are still to come for what the system has sent. */
bool model_runner_is_busy(const ModelRunner *runner);

/* Whether the worker has jobs whose rows have not been collected. */
bool model_runner_has_jobs(const ModelRunner *runner);

/* How many of the system's samples wait for the model. */
size_t model_runner_backlog(const ModelRunner *runner);

/* Whether the model has halted, and has not computed a row since. */
bool model_runner_is_halted(const ModelRunner *runner);

/* Why a busy runner is behind, or the remedy, as part of a message. */
Problem model_runner_delay_cause(const ModelRunner *runner, double now);

#endif
