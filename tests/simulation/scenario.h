/* A simulated rig, drawn from a seed: what it truly does, and how the monitor is configured for it.
 * Each signal moves between a few levels by edges. By construction, the system conforms everywhere
 * except in its planted faults. Times are in seconds. */
#ifndef SKORO_SIMULATION_SCENARIO_H
#define SKORO_SIMULATION_SCENARIO_H

#include "adapters/base/buffer.h"
#include "monitor/check/storage/span.h"
#include "skoro/skoro.h"
#include "support/random.h"

enum { MAX_TRUE_SIGNALS = 3, MAX_TRUE_RUNS = 12, MAX_EDGES = 40 };

enum { SLOW_SIGNAL = 1 }; /* the signal that may be slow */

enum { LONGEST_LEAD = 30 }; /* the steps that a side may send before its trigger */

/* Each run's values lie in a band of their own, so that a value identifies its run. */
static const double BAND = 100;

/* The first signal's offset in its band before the trigger. */
static const double BEFORE_TRIGGER = 2;

static const char *const TRUE_NAMES[MAX_TRUE_SIGNALS] = {"a", "b", "c"};

/* A signal moves to `level` over `ramp` seconds from `time` on, or jumps if `ramp` is 0. */
typedef struct {
    double time, ramp;
    size_t signal;
    double level;
} Edge;

/* The system's signal is off by `offset` throughout the span. */
typedef struct {
    bool is_planted;
    size_t signal;
    Span span;
    double offset;
    bool alternates; /* its sign changes with each sample, so the system crosses the reference */
} Fault;

typedef struct {
    double length;
    double system_length;  /* shorter, if the system aborts */
    bool is_equal_capture; /* the system is shorter only because its trigger came later */
    Span pause;            /* in which neither side sends; empty if there is none */
    double starts_at;      /* by the wall clock */
    double origin;         /* the timestamp of the run's time 0 */
    double leads[2];       /* for how long each side sends before its trigger */
    Edge edges[MAX_EDGES];
    size_t edge_count;
    Fault fault;
} TrueRun;

/* Each side sends a flag, which is on for `length` seconds in each `period`. */
typedef struct {
    bool applies[2]; /* the side's flag is a condition */
    double period, length, phase;
    bool has_garbage; /* a side whose condition is false sends values that mean nothing */
} Windows;

/* See intent.h. */
typedef struct {
    bool derives, has_trigger, has_condition;
    bool has_glitches; /* spikes that smoothing removes; never with mishaps, which could
                        * expose them */
    bool pins_ends;
    Windows windows;
    double clear_after; /* NaN for the default */
    double settle, smooth;
    double early, late; /* the two time tolerances; the larger is `max_lag` */
} Intent;

typedef struct {
    Intent intent;
    size_t signals;
    bool has_changes;     /* the last signal is sent on change */
    bool has_states;      /* that signal is sent as names */
    bool declares_states; /* and the config says `state: true`, where it could leave that out */
    bool has_topic_each;  /* a topic for each signal */
    bool has_seq, restarts_seq, has_labels, holds, is_json;
    bool is_variable; /* the reference takes steps of any length */
    bool shares_grid; /* both sides sample at the same times, so any time tolerance works */
    double steps[2][MAX_TRUE_SIGNALS], longest_step; /* by side and topic */
    size_t slow_steps[2]; /* the slow signal is sent once in this many steps; 0 if there is none */
    double slow_slope;    /* that signal is a ramp */
    double latencies[2][MAX_TRUE_SIGNALS];
    double max_lag;              /* the time tolerance */
    double lag;                  /* by how much the system's edges are late */
    double stale_after, max_gap; /* `max_gap` may be NaN */
    Span bounds;                 /* the check's `from` and `until` */
    double model_pace;  /* the wall seconds that the reference takes for each of the system's */
    double model_delay; /* by how much the reference starts later; negative for a head start */
    double pause;       /* between two runs */
    TrueRun runs[MAX_TRUE_RUNS];
    size_t run_count;
} Scenario;

void scenario_draw(Scenario *scenario, Random *random);

/* These turn a copy of a scenario into another rig with the same config and lengths of runs. With
 * new faults alone, the two rigs can share a reference. New edges need new faults too. */
void scenario_redraw_edges(Scenario *scenario, Random *random);
void scenario_redraw_faults(Scenario *scenario, Random *random);

/* Appends the monitor's config for this scenario. Each topic begins with the prefix. */
void scenario_config(const Scenario *scenario, const char *prefix, Buffer *yaml);

/* The reference's true value. */
double scenario_value(const Scenario *scenario, size_t run, size_t signal, double time);

/* Whether the system is faulty at this time, in a way that no retiming can explain. */
bool scenario_proves_fault(const Scenario *scenario, size_t run, double time);

/* Rounds to microseconds, so that the config can state the value exactly. */
static inline double rounded(double seconds)
{
    return round(seconds * 1e6) / 1e6;
}

static inline bool scenario_is_slow(const Scenario *scenario, size_t signal)
{
    return scenario->slow_steps[0] > 0 && signal == SLOW_SIGNAL;
}

/* At least the period of the slow signal on either side, or 0. */
static inline double scenario_slow_period(const Scenario *scenario)
{
    return scenario->longest_step *
           fmax((double)scenario->slow_steps[0], (double)scenario->slow_steps[1]);
}

static inline bool scenario_has_windows(const Scenario *scenario)
{
    return scenario->intent.windows.period > 0;
}

static inline bool scenario_is_on_change(const Scenario *scenario, size_t signal)
{
    return scenario->has_changes && signal + 1 == scenario->signals;
}

#endif
