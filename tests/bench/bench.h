/* The benchmark behind docs/performance.md. Every figure is a ratio of two times from one run. */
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
    SHAPE_RATES,
    SHAPE_NEAR,
    SHAPE_VIOLATION,
    SHAPE_NOISE,
    SHAPE_DECOYS,
    SHAPES
} SignalShape;

extern const char *const SHAPE_NAMES[SHAPES];

static const char *const NORM_NAMES[] = {"linf", "l1", "l2"};

/* The reference has a sample at every whole time, so `window` is also the time tolerance. */
Pair *shape_pair(SignalShape shape, size_t signals, SkoroNorm norm, size_t window, size_t rows);

/* Scales the value tolerances to the least under which the pair conforms. */
void tighten_tolerances(Pair *pair);

/* Samples in time order through a warm monitor: the least of a few runs, in seconds. */
double time_feed(const Pair *pair, bool plain, size_t *violations);

void report_target(const char *what, double figure, const char *relation, double target);
int compare_doubles(const void *a, const void *b);

void bench_core(const char *program);
void bench_recordings(const char *program);
void bench_exact(const char *program);
void bench_files(const char *program);
void bench_intent(const char *program);
void bench_mdf(const char *program);
void bench_model(const char *program);
void bench_faults(const char *program);
void bench_throughput(const char *program);
void bench_latency(const char *program);
void bench_strain(const char *program);
void bench_memory(const char *program);
void bench_rigs(const char *program);
void bench_cluster(const char *program);
void bench_shares(const char *program);

#endif
