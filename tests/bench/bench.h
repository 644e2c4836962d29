/* The benchmark that produces the figures of docs/performance.md. Each bench_ function is one
 * section, and `program` is the path of the built skoro. Most figures are ratios of two times from
 * the same run, so they depend little on the machine.
 *
 * W is the number of samples within the time tolerance. */
#ifndef SKORO_BENCH_BENCH_H
#define SKORO_BENCH_BENCH_H

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "support/harness.h"
#include "support/pairs.h"

typedef enum {
    SHAPE_WAVES,
    SHAPE_PLATEAUS,
    SHAPE_PWM,
    SHAPE_RATES,     /* waves, with the system at another, uneven sample rate */
    SHAPE_NEAR,      /* waves at 95 % of both tolerances */
    SHAPE_VIOLATION, /* waves with an offset that violates throughout */
    SHAPE_NOISE,     /* only noise on both sides, at the smallest tolerance that conforms */
    SHAPE_DECOYS,    /* waves so fast that several lags within the time tolerance fit */
    SHAPES
} SignalShape;

extern const char *const SHAPE_NAMES[SHAPES];

static const char *const NORM_NAMES[] = {"linf", "l1", "l2"};

/* Generates a pair of a shape. The reference has a sample at every whole time, so `window` is both
 * W and the time tolerance. */
Pair *shape_pair(SignalShape shape, size_t signals, SkoroNorm norm, size_t window, size_t rows);

/* Scales the value tolerances to the smallest under which the pair conforms. */
void tighten_tolerances(Pair *pair);

/* The seconds that skoro_monitor_feed takes for the pair, as the minimum of a few runs. */
double time_feed(const Pair *pair, bool plain, size_t *violations);

/* Prints a figure, and whether it meets its target. `relation` is "at most" or "at least". */
void report_target(const char *what, double figure, const char *relation, double target);

/* Opens a file for writing, or ends the benchmark. */
FILE *create_file(const char *path);

/* Sorts the numbers, and returns the middle one. */
double median_of(double *numbers, size_t count);

void bench_core(const char *program);
void bench_recordings(const char *program);
void bench_exact(const char *program);
void bench_files(const char *program);
void bench_intent(const char *program);
void bench_mdf(const char *program);
void bench_model(const char *program);
void bench_faults(const char *program);
void bench_periodic(const char *program);
void bench_growth(const char *program);
void bench_throughput(const char *program);
void bench_latency(const char *program);
void bench_strain(const char *program);
void bench_memory(const char *program);
void bench_rigs(const char *program);
void bench_cluster(const char *program);
void bench_backlog(const char *program);
void bench_shares(const char *program);

#endif
