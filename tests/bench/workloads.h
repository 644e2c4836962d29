/* Generates realistic rigs for the benchmark: a model with good and faulty runs, or a periodic
 * signal. They are sampled at 10 kHz and have a time tolerance of 100 ms, so W is 1000. */
#ifndef SKORO_BENCH_WORKLOADS_H
#define SKORO_BENCH_WORKLOADS_H

#include "support/pairs.h"

typedef enum {
    MOTION_SERVO, /* moves to a new set point about every second, with ringing */
    MOTION_WAVE,
    MOTION_STEPS,
    MOTION_DRIFT, /* so slow that the noise dominates */
} Motion;

typedef struct {
    const char *name;
    Motion motion;
    size_t signals;
    SkoroNorm norm;
    bool has_noisy_model; /* as when a good run serves as the reference */
    uint64_t seed;
} Workload;

/* A good run has noise and is late. A faulty run adds a bias or more noise to the first signal,
 * from 5 s on. */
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

/* The model and one run, with tolerances under which only the good runs conform. */
Pair *workload_pair(const Workload *workload, RunKind kind, size_t rows);

typedef enum { WAVEFORM_CALM, WAVEFORM_PWM, WAVEFORM_MAINS, WAVEFORM_RIPPLE, WAVEFORMS } Waveform;

extern const char *const WAVEFORM_NAMES[WAVEFORMS];

/* The signals of a motor rig, with a tolerance of 1. Only the calm pair conforms, since the others
 * have a slightly wrong frequency in the system. `pitch` multiplies the frequencies of both
 * sides. */
Pair *periodic_pair(Waveform waveform, double pitch, uint64_t seed, size_t rows);

/* Writes the columns t, x0, x1 and so on, with four decimals. */
void workload_write_csv(const char *path, SkoroTrace trace, size_t signals);

#endif
