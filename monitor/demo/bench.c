#include "bench.h"

#include "adapters/transport/registry.h"

enum { BENCH_COMMAND = MOTOR_SIGNALS, BENCH_SIGNALS };

static const uint64_t SAMPLE_RATES[2] = {1000, 800};
static const char *const SIGNAL_NAMES[BENCH_SIGNALS] = {"speed", "current", "temperature",
                                                        "command"};
static const double FAULT_SLIP = 0.08;

bool bench_open(Bench *bench, bool publishes_model, Problem *problem)
{
    *bench = (Bench){.motors[SKORO_SYSTEM].is_real = true, .encoding = encoding_default()};
    for (size_t k = 0; k < BENCH_SIGNALS; k++)
        names_add(&bench->names, text_of(SIGNAL_NAMES[k]));
    Endpoint endpoint = {.transport = &TRANSPORT_BIND, .address = "tcp://127.0.0.1:*"};
    for (size_t side = !publishes_model; side < 2; side++) {
        bench->sinks[side] = sink_open(
            &endpoint, &(SinkOptions){.is_lossless = true, .label.is_quiet = true}, problem);
        if (!bench->sinks[side])
            return false;
    }
    return true;
}

void bench_close(Bench *bench)
{
    sink_close(bench->sinks[0]);
    sink_close(bench->sinks[1]);
    encoding_free(&bench->encoding);
    names_free(&bench->names);
    buffer_free(&bench->payload);
}

static void compare_at_equal_times(Bench *bench, const double *system, const CheckConfig *check)
{
    double reference[MOTOR_SIGNALS];
    motor_sense(&bench->motors[SKORO_REFERENCE], reference);
    bool is_flagged = false;
    for (size_t k = 0; k < check->names.count && k < MOTOR_SIGNALS; k++)
        is_flagged |= fabs(system[k] - reference[k]) > check->signals[k].tolerance;
    bench->healthy_samples++;
    bench->flagged_samples += is_flagged;
}

static bool publish(Bench *bench, size_t side, const CheckConfig *check, Problem *problem)
{
    double values[BENCH_SIGNALS] = {[BENCH_COMMAND] = motor_command(bench_time(bench))};
    motor_sense(&bench->motors[side], values);
    if (side == SKORO_SYSTEM && bench_time(bench) < FAULT_BEGINS)
        compare_at_equal_times(bench, values, check);
    buffer_clear(&bench->payload);
    encode_sample(&bench->encoding, &bench->names,
                  &(Sample){.timestamp = {0, bench_time(bench), 1}, .values = values},
                  &bench->payload);
    Sink *sink = bench->sinks[side];
    return sink_send(sink, &(Message){.payload = {bench->payload.data, bench->payload.size}},
                     SEND_SAMPLE, problem);
}

bool bench_run_until(Bench *bench, double time, const CheckConfig *check, Problem *problem)
{
    while (bench_time(bench) < time) {
        double in_cycle = fmod(bench_time(bench), CYCLE);
        bench->motors[SKORO_SYSTEM].slip =
            in_cycle >= FAULT_BEGINS && in_cycle < FAULT_ENDS ? FAULT_SLIP : 0;
        for (size_t side = 0; side < 2; side++) {
            if (bench->sinks[side] &&
                bench->motors[side].steps % (MOTOR_STEPS_PER_SECOND / SAMPLE_RATES[side]) == 0 &&
                !publish(bench, side, check, problem))
                return false;
        }
        motor_step(&bench->motors[0]);
        motor_step(&bench->motors[1]);
    }
    return true;
}
