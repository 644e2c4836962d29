/* A rig drawn from a seed: what it truly does, and how it is configured. By construction the system
 * conforms everywhere but in its planted faults. */
#ifndef SKORO_SIMULATION_SCENARIO_H
#define SKORO_SIMULATION_SCENARIO_H

#include "adapters/base/buffer.h"
#include "monitor/check/storage/span.h"
#include "skoro/skoro.h"
#include "support/random.h"

enum { MAX_TRUE_SIGNALS = 3, MAX_TRUE_RUNS = 12, MAX_EDGES = 40 };

enum { LONGEST_LEAD = 30 }; /* in steps */

/* Each run's values lie in a band of their own, so that a value tells its run. */
static const double BAND = 100;

/* The place in its band of the first signal before the trigger. */
static const double BEFORE_TRIGGER = 2;

static const char *const TRUE_NAMES[MAX_TRUE_SIGNALS] = {"a", "b", "c"};

typedef struct {
    double time, ramp;
    size_t signal;
    double level;
} Edge;

typedef struct {
    bool is_planted;
    size_t signal;
    Span span;
    double offset;
} Fault;

typedef struct {
    double length;
    double system_length; /* shorter, if the system aborts */
    double starts_at;     /* by the wall clock */
    double origin;        /* of its stamps */
    double leads[2];      /* for how long each side sends before its trigger */
    Edge edges[MAX_EDGES];
    size_t edge_count;
    Fault fault;
} TrueRun;

typedef struct {
    bool derives, has_trigger, has_condition;
    bool has_glitches; /* and then no mishaps, beside which there is nothing to smooth with */
    double settle, smooth;
    double early, late; /* the larger is the slack */
} Intent;

typedef struct {
    Intent intent;
    size_t signals;
    bool has_changes;    /* the last signal is sent on change */
    bool has_topic_each; /* a topic for each signal */
    bool has_seq, restarts_seq, has_labels, holds, is_json;
    bool is_variable; /* the reference takes steps of any length */
    bool shares_grid; /* both sample at the same times, so the slack may be anything */
    double steps[2][MAX_TRUE_SIGNALS], longest_step;
    double latencies[2][MAX_TRUE_SIGNALS];
    double max_lag, lag;
    double stale_after, max_gap; /* the second may be NaN */
    Span bounds;
    double model_pace,
        model_delay; /* wall seconds for each of the system's; and a head start, if below 0 */
    double pause;    /* between two runs */
    TrueRun runs[MAX_TRUE_RUNS];
    size_t run_count;
} Scenario;

void scenario_draw(Scenario *scenario, Random *random);

void scenario_config(const Scenario *scenario, Buffer *yaml);

/* What the model computes. */
double scenario_value(const Scenario *scenario, size_t run, size_t signal, double time);

/* Whether the system is faulty at this time, in a way that no retiming can explain. */
bool scenario_proves_fault(const Scenario *scenario, size_t run, double time);

/* So that the config can say it exactly. */
static inline double rounded(double seconds)
{
    return round(seconds * 1e6) / 1e6;
}

static inline bool scenario_is_on_change(const Scenario *scenario, size_t signal)
{
    return scenario->has_changes && signal + 1 == scenario->signals;
}

#endif
