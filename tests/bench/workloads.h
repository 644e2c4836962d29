/* Rigs at 10 kHz with a time tolerance of 100 ms, so W is 1000: a model, good runs and bad ones. */
#ifndef SKORO_BENCH_WORKLOADS_H
#define SKORO_BENCH_WORKLOADS_H

#include "support/pairs.h"

typedef enum {
    MOTION_SERVO, /* rings its way to a new set point every second or so */
    MOTION_WAVE,
    MOTION_STEPS,
    MOTION_DRIFT, /* so slow that noise is all that there is to see */
} Motion;

typedef struct {
    const char *name;
    Motion motion;
    size_t signals;
    SkoroNorm norm;
    bool has_noisy_model; /* as when a good run serves as the reference */
    uint64_t seed;
} Workload;

/* A good run has noise and is late. The faults are in the first signal, from 5 s on. */
typedef enum {
    RUN_KIND_MODEL,
    RUN_KIND_GOOD,
    RUN_KIND_OTHER_GOOD,
    RUN_KIND_BIAS,
    RUN_KIND_NOISY,
    RUN_KINDS
} RunKind;

enum { WORKLOAD_COUNT = 10, WORKLOAD_RATE = 10000 };

extern const Workload WORKLOADS[WORKLOAD_COUNT];
extern const char *const RUN_KIND_NAMES[RUN_KINDS];

/* The model against a take, with tolerances under which just the good ones conform. */
Pair *workload_pair(const Workload *workload, RunKind kind, size_t rows);

#endif
