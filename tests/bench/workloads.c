#include "workloads.h"

#include <math.h>

#include "bench.h"

const Workload WORKLOADS[WORKLOAD_COUNT] = {
    {"servo", MOTION_SERVO, 1, SKORO_LINF, false, 1},
    {"servo, another seed", MOTION_SERVO, 1, SKORO_LINF, false, 2},
    {"servo, noisy model", MOTION_SERVO, 1, SKORO_LINF, true, 3},
    {"wave", MOTION_WAVE, 1, SKORO_LINF, false, 4},
    {"steps", MOTION_STEPS, 1, SKORO_LINF, false, 5},
    {"drift, noisy model", MOTION_DRIFT, 1, SKORO_LINF, true, 6},
    {"8 servos", MOTION_SERVO, 8, SKORO_LINF, false, 7},
    {"8 servos, noisy model", MOTION_SERVO, 8, SKORO_LINF, true, 8},
    {"8 servos, L1", MOTION_SERVO, 8, SKORO_L1, false, 9},
    {"8 waves, L2", MOTION_WAVE, 8, SKORO_L2, false, 10}};

const char *const RUN_KIND_NAMES[RUN_KINDS] = {"model", "good", "other", "bias", "noisy"};

static const double NOISE = 0.3, FAULT_TIME = 5;

static double random_normal(Random *random)
{
    double radius = sqrt(-2 * log(1 - random_between(random, 0, 1)));
    return radius * cos(random_between(random, 0, 2 * M_PI));
}

/* The fraction of a change of set point that remains `age` seconds after it. */
static double unsettled(Motion motion, double age)
{
    if (age <= 0)
        return 1;
    return motion == MOTION_SERVO ? exp(-10 * age) * (cos(18 * age) + sin(18 * age) / 1.8) : 0;
}

/* Every run follows the same schedule. `delays` makes each change late, unless it is null. */
static void add_set_points(Pair *pair, SkoroSide side, const Workload *workload, Random *delays)
{
    enum { SECONDS_TO_SETTLE = 3 };
    size_t rows = pair->traces[side].count, signals = workload->signals;
    Random schedule = {workload->seed};
    double levels[PAIR_MAX_SIGNALS] = {0}, changes[PAIR_MAX_SIGNALS];
    for (double due = 0;
         (due += random_between(&schedule, 0.8, 1.4)) < pair->times[side][rows - 1];) {
        double start = due + (delays ? random_between(delays, 0.01, 0.07) : 0);
        for (size_t k = 0; k < signals; k++) {
            changes[k] = random_between(&schedule, 0, 100) - levels[k];
            levels[k] += changes[k];
        }
        for (size_t row = (size_t)(start * WORKLOAD_RATE); row < rows; row++) {
            double age = pair->times[side][row] - start;
            double done = age < SECONDS_TO_SETTLE ? 1 - unsettled(workload->motion, age) : 1;
            for (size_t k = 0; k < signals; k++)
                pair->values[side][row * signals + k] += done * changes[k];
        }
    }
}

static void add_waves(Pair *pair, SkoroSide side, const Workload *workload, Random *delays)
{
    bool is_slow = workload->motion == MOTION_DRIFT;
    double phase = delays ? random_between(delays, 0, 2 * M_PI) : 0;
    for (size_t row = 0; row < pair->traces[side].count; row++) {
        double time = pair->times[side][row];
        time -= delays ? 0.04 + 0.03 * sin(time + phase) : 0;
        for (size_t k = 0; k < workload->signals; k++)
            pair->values[side][row * workload->signals + k] =
                is_slow ? sin(time / 3 + (double)k) : 20 * sin((6 + (double)k) * time + (double)k);
    }
}

/* The norm of all the signals' noise, with some margin. */
static double tolerance_of(const Workload *workload)
{
    double signals = (double)workload->signals;
    double sum = workload->norm == SKORO_L1   ? 2 + 0.4 * signals
                 : workload->norm == SKORO_L2 ? 2 + 0.05 * signals
                                              : 2;
    return workload->has_noisy_model ? 1.1 * sum : sum;
}

static void add_run(Pair *pair, SkoroSide side, const Workload *workload, RunKind kind, size_t rows)
{
    /* A faulty run is the first good run plus its fault. */
    Random random = {100 * workload->seed + (kind > RUN_KIND_OTHER_GOOD ? RUN_KIND_GOOD : kind)};
    Random fault = {workload->seed};
    for (size_t row = 0; row < rows; row++)
        pair_add(pair, side, (double)row / WORKLOAD_RATE);
    bool has_set_points = workload->motion == MOTION_SERVO || workload->motion == MOTION_STEPS;
    (has_set_points ? add_set_points : add_waves)(pair, side, workload,
                                                  kind == RUN_KIND_MODEL ? NULL : &random);
    double noise = kind != RUN_KIND_MODEL || workload->has_noisy_model ? NOISE : 0;
    for (size_t k = 0; k < rows * workload->signals; k++)
        pair->values[side][k] += noise * random_normal(&random);
    for (size_t row = (size_t)(FAULT_TIME * WORKLOAD_RATE); kind >= RUN_KIND_BIAS && row < rows;
         row++)
        pair->values[side][row * workload->signals] +=
            tolerance_of(workload) * (kind == RUN_KIND_BIAS ? 1.1 : 0.45 * random_normal(&fault));
}

Pair *workload_pair(const Workload *workload, RunKind kind, size_t rows)
{
    Pair *pair = pair_create(workload->signals, rows);
    pair->options.norm = workload->norm;
    pair->options.time_tolerance = 0.1;
    for (size_t k = 0; k < workload->signals; k++)
        pair->signals[k].tolerance = tolerance_of(workload);
    add_run(pair, SKORO_REFERENCE, workload, RUN_KIND_MODEL, rows);
    add_run(pair, SKORO_SYSTEM, workload, kind, rows);
    return pair;
}

const char *const WAVEFORM_NAMES[WAVEFORMS] = {"calm", "pwm", "mains", "ripple"};

/* The system's frequency is 1 to 10 % too high. */
static double periodic_value(Waveform waveform, SkoroSide side, double time, size_t signal,
                             double pitch, Random *random)
{
    static const double HERTZ[WAVEFORMS][2] = {{0, 0}, {250, 262}, {50, 50.6}, {300, 330}};
    double periods = HERTZ[waveform][side] * pitch * time, slow = 20 * sin(0.7 * time);
    double noise = random_normal(random);
    switch (waveform) {
    case WAVEFORM_PWM:
        return fmod(periods, 1) < 0.5 ? 12 : 0;
    case WAVEFORM_MAINS:
        return 10 * sin(2 * M_PI * (periods + (double)signal / 3)) + 0.1 * noise;
    case WAVEFORM_RIPPLE:
        return slow + 2 * sin(2 * M_PI * periods) + (side == SKORO_SYSTEM ? 0.1 * noise : 0);
    default:
        return slow + 0.05 * noise;
    }
}

Pair *periodic_pair(Waveform waveform, double pitch, uint64_t seed, size_t rows)
{
    size_t signals = waveform == WAVEFORM_MAINS ? 3 : 1;
    Pair *pair = pair_create(signals, rows);
    pair->options.time_tolerance = 0.1;
    Random random = {seed};
    for (SkoroSide side = 0; side < 2; side++) {
        for (size_t row = 0; row < rows; row++) {
            double time = (double)row / WORKLOAD_RATE, *values = pair_add(pair, side, time);
            for (size_t k = 0; k < signals; k++)
                values[k] = periodic_value(waveform, side, time, k, pitch, &random);
        }
    }
    return pair;
}

void workload_write_csv(const char *path, SkoroTrace trace, size_t signals)
{
    FILE *file = create_file(path);
    fputs("t", file);
    for (size_t k = 0; k < signals; k++)
        fprintf(file, ",x%zu", k);
    for (size_t row = 0; row < trace.count; row++) {
        fprintf(file, "\n%.4f", trace.times[row]);
        for (size_t k = 0; k < signals; k++)
            fprintf(file, ",%.4f", trace.values[row * signals + k]);
    }
    fputs("\n", file);
    fclose(file);
}
