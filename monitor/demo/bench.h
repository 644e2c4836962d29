/* The demo's test bench: a model and a real motor, each published over its own socket. */
#ifndef SKORO_DEMO_BENCH_H
#define SKORO_DEMO_BENCH_H

#include "adapters/codec/formats.h"
#include "monitor/config/config.h"
#include "motor.h"

/* In seconds, within each cycle. */
#define FAULT_BEGINS 4.2
#define FAULT_ENDS 5.7
#define CYCLE 20.0

typedef struct {
    Motor motors[2];
    Sink *sinks[2]; /* the first is null if the monitor runs the model itself */
    Encoding encoding;
    Names names;
    Buffer payload;
    size_t healthy_samples,
        flagged_samples; /* before the first fault, by a comparison at equal times */
} Bench;

/* Call bench_close whatever the result. */
bool bench_open(Bench *bench, bool publishes_model, Problem *problem);
void bench_close(Bench *bench);

static inline double bench_time(const Bench *bench)
{
    return (double)bench->motors[0].steps / MOTOR_STEPS_PER_SECOND;
}

/* Simulates and publishes up to a time. `check` has the tolerances of the first signals. */
bool bench_run_until(Bench *bench, double time, const CheckConfig *check, Problem *problem);

#endif
