#include "pairs.h"

#include <math.h>
#include <stdlib.h>

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

Pair *pair_create(size_t signals, size_t rows)
{
    Pair *pair = allocate(1, sizeof *pair);
    for (size_t k = 0; k < signals; k++)
        pair->signals[k].tolerance = 1;
    pair->options = skoro_default_options();
    pair->options.signals = pair->signals;
    pair->options.signal_count = signals;
    pair->options.time_tolerance = 1;
    for (SkoroSide side = 0; side < 2; side++) {
        pair->traces[side].times = pair->times[side] = allocate(rows, sizeof(double));
        pair->traces[side].values = pair->values[side] = allocate(rows * signals, sizeof(double));
    }
    return pair;
}

void pair_destroy(Pair *pair)
{
    for (SkoroSide side = 0; side < 2; side++) {
        free(pair->times[side]);
        free(pair->values[side]);
    }
    free(pair);
}

double *pair_add(Pair *pair, SkoroSide side, double time)
{
    size_t row = pair->traces[side].count++;
    pair->times[side][row] = time;
    return pair->values[side] + row * pair->options.signal_count;
}

void pair_swap_sides(Pair *pair)
{
    Pair before = *pair;
    for (size_t side = 0; side < 2; side++) {
        pair->traces[side] = before.traces[1 - side];
        pair->times[side] = before.times[1 - side];
        pair->values[side] = before.values[1 - side];
    }
}

Pair *pair_of_ties(Random *random)
{
    enum { MAX_ROWS = 7 };
    size_t signals = 1 + random_below(random, 3);
    Pair *pair = pair_create(signals, MAX_ROWS + 1);
    pair->options.norm = (SkoroNorm)random_below(random, 3);
    pair->options.time_tolerance = ldexp(1, (int)random_below(random, 4) - 1);
    for (size_t k = 0; k < signals; k++)
        pair->signals[k].tolerance = ldexp(1, (int)random_below(random, 2));
    for (SkoroSide side = 0; side < 2; side++) {
        double time = random_chance(random, 0.2);
        const double *last = NULL;
        for (size_t rows = 1 + random_below(random, MAX_ROWS); rows > 0; rows--) {
            double *values = pair_add(pair, side, time);
            for (size_t k = 0; k < signals; k++)
                values[k] =
                    last && random_chance(random, 0.4) ? last[k] : (double)random_below(random, 4);
            last = values;
            time += random_chance(random, 0.2) ? 0 : (double)(1 + random_below(random, 2));
        }
    }
    return pair;
}

static double shape_at(size_t shape, double phase)
{
    switch (shape) {
    case 0:
        return 3 * sin(phase);
    case 1:
        return sin(phase) > 0.3 ? 3 : 0;
    case 2:
        return fmax(-2, fmin(2, 6 * sin(phase)));
    case 3:
        return floor(2 * sin(phase) + sin(2.7 * phase));
    default:
        return 0;
    }
}

enum { DURATION = 400, MAX_SIGNAL_ROWS = 8 * DURATION };

typedef struct {
    size_t shape;
    double speed, noise, lag, drift;
    bool is_even, is_integer, is_reference_clean;
} SignalSetup;

static void add_signals(Pair *pair, SkoroSide side, const SignalSetup *setup, Random *random)
{
    double period = setup->is_even ? 1 : random_between(random, 0.4, 2.5);
    double time = random_chance(random, 0.2) ? (double)random_below(random, 30) : 0;
    double lag = side == SKORO_SYSTEM ? setup->lag : 0;
    double noise = side == SKORO_REFERENCE && setup->is_reference_clean ? 0 : setup->noise;
    while (time < DURATION && pair->traces[side].count < MAX_SIGNAL_ROWS) {
        double *values = pair_add(pair, side, time);
        double then = time - lag * cos(setup->drift * time);
        for (size_t k = 0; k < pair->options.signal_count; k++) {
            double value = shape_at(setup->shape, setup->speed * then + (double)k) +
                           noise * random_between(random, -0.6, 0.6);
            values[k] = setup->is_integer ? rint(value) : value;
        }
        if (!random_chance(random, setup->is_even ? 0.002 : 0.05))
            time += setup->is_even ? period : period * random_between(random, 0.5, 1.5);
    }
}

static Pair *draw_signals(Random *random, double slowness)
{
    static const size_t SIGNALS[] = {1, 1, 1, 2, 3, 4, 9};
    size_t signals = SIGNALS[random_below(random, sizeof SIGNALS / sizeof *SIGNALS)];
    Pair *pair = pair_create(signals, MAX_SIGNAL_ROWS);
    SkoroOptions *options = &pair->options;
    options->norm = (SkoroNorm)random_below(random, 3);
    options->time_tolerance =
        random_chance(random, 0.1) ? 0 : slowness * (double)(1 + random_below(random, 16));
    options->hold = random_chance(random, 0.15);
    if (random_chance(random, 0.2))
        options->window = random_below(random, (size_t)(12 * slowness));

    SignalSetup setup = {.shape = random_below(random, 5)};
    setup.speed = random_between(random, 0.02, 1) / slowness;
    setup.noise = random_chance(random, 0.3) ? 0 : random_between(random, 0, 1);
    setup.lag = options->time_tolerance * random_between(random, 0, 1.1);
    setup.drift = random_between(random, 0, 0.05);
    setup.is_even = random_chance(random, 0.6);
    setup.is_integer = random_chance(random, 0.2);
    setup.is_reference_clean = slowness > 1 && random_chance(random, 0.6);
    add_signals(pair, SKORO_REFERENCE, &setup, random);
    add_signals(pair, SKORO_SYSTEM, &setup, random);
    return pair;
}

Pair *pair_of_signals(Random *random)
{
    return draw_signals(random, 1);
}

Pair *pair_of_slow_signals(Random *random)
{
    return draw_signals(random, (double)(4 + random_below(random, 6)));
}

Pair *pair_of_periodic_signals(Random *random)
{
    enum { ROWS = 2500 };
    size_t signals = random_chance(random, 0.7) ? 1 : 2 + random_below(random, 4),
           shape = random_below(random, 5);
    Pair *pair = pair_create(signals, ROWS);
    pair->options.time_tolerance = random_between(random, 30, 80);
    pair->options.horizon = INFINITY;
    double speed = random_between(random, 0.3, 1), error = random_between(random, -0.2, 0.2);
    double noise = shape == 4 ? 2 : random_between(random, 0, 0.3);
    for (SkoroSide side = 0; side < 2; side++) {
        for (size_t row = 0; row < ROWS; row++) {
            double *values = pair_add(pair, side, (double)row);
            for (size_t k = 0; k < signals; k++)
                values[k] =
                    shape_at(shape, speed * (1 + (double)side * error) * (double)row + (double)k) +
                    noise * random_between(random, -1, 1);
        }
    }
    return pair;
}

SkoroSide *pair_time_order(const Pair *pair)
{
    SkoroSide *order = allocate(pair_samples(pair), sizeof *order);
    size_t next[2] = {0, 0};
    for (size_t k = 0; k < pair_samples(pair); k++) {
        bool is_system =
            next[0] == pair->traces[0].count ||
            (next[1] < pair->traces[1].count && pair->times[1][next[1]] < pair->times[0][next[0]]);
        order[k] = is_system ? SKORO_SYSTEM : SKORO_REFERENCE;
        next[is_system]++;
    }
    return order;
}

SkoroSide *pair_random_order(const Pair *pair, Random *random)
{
    SkoroSide *order = allocate(pair_samples(pair), sizeof *order);
    size_t left[2] = {pair->traces[0].count, pair->traces[1].count};
    double swap_chance = random_chance(random, 0.5) ? 0.5 : 0.02;
    bool is_system = random_chance(random, 0.5);
    for (size_t k = 0; k < pair_samples(pair); k++) {
        is_system ^= random_chance(random, swap_chance);
        is_system ^= left[is_system] == 0;
        order[k] = is_system ? SKORO_SYSTEM : SKORO_REFERENCE;
        left[is_system]--;
    }
    return order;
}

SkoroVerdict *pair_verdicts(const Pair *pair, const SkoroSide *order)
{
    SkoroVerdict *verdicts = allocate(pair_samples(pair), sizeof *verdicts);
    SkoroMonitor *monitor = NULL;
    if (skoro_monitor_create(&pair->options, &monitor) != SKORO_OK)
        abort();
    size_t next[2] = {0, 0};
    for (size_t k = 0; k < pair_samples(pair); k++) {
        SkoroSide side = order[k];
        size_t row = next[side]++;
        const double *values = pair->values[side] + row * pair->options.signal_count;
        if (skoro_monitor_push(monitor, side, pair->times[side][row], values, &verdicts[k]) !=
            SKORO_OK)
            abort();
    }
    skoro_monitor_destroy(monitor);
    return verdicts;
}

double pair_detected_at(const Pair *pair)
{
    SkoroSide *order = pair_time_order(pair);
    SkoroVerdict *verdicts = pair_verdicts(pair, order);
    size_t next[2] = {0, 0};
    double detected_at = NAN;
    for (size_t k = 0; k < pair_samples(pair) && isnan(detected_at); k++) {
        size_t row = next[order[k]]++;
        if (verdicts[k] == SKORO_VIOLATES)
            detected_at = pair->times[order[k]][row];
    }
    free(verdicts);
    free(order);
    return detected_at;
}
