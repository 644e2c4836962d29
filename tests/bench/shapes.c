/* Generates the signals of the core's benchmark. Their features last a fixed number of time
 * tolerances, so raising W is like sampling the same rig faster. */
#include <math.h>

#include "bench.h"
#include "skoro/analysis.h"

const char *const SHAPE_NAMES[SHAPES] = {"waves", "plateaus",  "pwm",   "rates",
                                         "95%",   "violation", "noise", "decoys"};

/* `phase` is in time tolerances. A lag of one time tolerance changes a wave by about 3. */
static double clean_value(SignalShape shape, double phase, size_t signal)
{
    double own = phase * (1 + 0.37 * (double)(signal % 8) / 8) + 1.7 * (double)signal;
    switch (shape) {
    /* The edges of two signals either coincide or are well apart. Otherwise sampling could swap
     * their order, which no common retiming can undo. */
    case SHAPE_PLATEAUS:
        return 10 * fmod(floor((phase + 5 * (double)signal + 1) / 40), 3);
    case SHAPE_PWM:
        return fmod(phase + 4, 4) < 2 + rint(1.4 * sin(floor(phase / 4) / 3 + (double)signal)) ? 10
                                                                                               : 0;
    case SHAPE_NOISE:
        return 0;
    case SHAPE_DECOYS:
        return 3 * sin(own * 2 * M_PI * 2);
    default:
        return 10 * sin(own * 2 * M_PI / 20);
    }
}

static double lag_at(SignalShape shape, double phase)
{
    return shape == SHAPE_NEAR ? 0.95 : 0.7 * sin(phase * 2 * M_PI / 100);
}

static double noise_of(SignalShape shape, SkoroSide side)
{
    return shape == SHAPE_NOISE      ? 1
           : side == SKORO_REFERENCE ? 0
           : shape == SHAPE_NEAR     ? 0.95
                                     : 0.3;
}

void tighten_tolerances(Pair *pair)
{
    SkoroThresholdBounds bounds;
    SkoroThresholdSearch search = {.guess = 1, .has_fixed_max_lag = true};
    if (skoro_least_threshold(&pair->options, pair->traces, &search, &bounds) != SKORO_OK)
        die("the least threshold was not found");
    for (size_t k = 0; k < pair->options.signal_count; k++)
        pair->signals[k].tolerance *= bounds.high;
}

Pair *shape_pair(SignalShape shape, size_t signals, SkoroNorm norm, size_t window, size_t rows)
{
    Random random = {shape};
    Pair *pair = pair_create(signals, rows);
    pair->options.norm = norm;
    pair->options.time_tolerance = (double)window;
    pair->options.horizon = 100 * (double)window;
    for (size_t k = 0; k < signals; k++)
        pair->signals[k].tolerance = norm == SKORO_L1   ? (double)signals
                                     : norm == SKORO_L2 ? sqrt((double)signals)
                                                        : 1;
    for (SkoroSide side = 0; side < 2; side++) {
        bool is_uneven = shape == SHAPE_RATES && side == SKORO_SYSTEM;
        for (size_t row = 0; (double)row * (is_uneven ? 1.37 : 1) < (double)rows; row++) {
            double time =
                is_uneven ? 1.37 * (double)row + random_between(&random, 0, 0.3) : (double)row;
            double *values = pair_add(pair, side, time), phase = time / (double)window;
            phase -= (double)side * lag_at(shape, phase);
            for (size_t k = 0; k < signals; k++) {
                values[k] = clean_value(shape, phase, k) +
                            noise_of(shape, side) * random_between(&random, -1, 1);
                values[k] += shape == SHAPE_VIOLATION ? 6 * side : 0;
            }
        }
    }
    if (shape == SHAPE_NOISE)
        tighten_tolerances(pair);
    return pair;
}
