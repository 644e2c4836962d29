/* The test bench of `skoro demo`. It simulates an ideal motor as the reference and a real motor as
 * the system, and publishes each on its own ZeroMQ socket on loopback. Once in each cycle, the real
 * motor's tachometer slips. */
#ifndef SKORO_DEMO_BENCH_H
#define SKORO_DEMO_BENCH_H

#include "adapters/codec/formats.h"
#include "monitor/config/config.h"
#include "motor.h"

/* The fault's times within a cycle, and the length of a cycle, in seconds. */
#define FAULT_BEGINS 4.2
#define FAULT_ENDS 5.7
#define CYCLE 20.0

typedef struct {
    Motor motors[2]; /* by side */
    Sink *sinks[2];  /* the reference's is null if the monitor runs the model itself */
    Encoding encoding;
    Names names;
    Buffer payload;
    /* For contrast with skoro: the system's samples before the first fault, and how many of them a
     * plain comparison at equal times would flag. */
    size_t healthy_samples, flagged_samples;
} Bench;

/* Call bench_close even if this fails. */
bool bench_open(Bench *bench, bool publishes_model, Problem *problem);
void bench_close(Bench *bench);

static inline double bench_time(const Bench *bench)
{
    return (double)bench->motors[0].steps / MOTOR_STEPS_PER_SECOND;
}

/* Simulates and publishes up to `time`. The plain comparison uses the tolerances in `check`, whose
 * signals must be in the motor's order. */
bool bench_run_until(Bench *bench, double time, const CheckConfig *check, Problem *problem);

#endif
