/* Builds pairs of traces for the tests of the core, by hand or from a seed, and runs them through a
 * monitor. */
#ifndef SKORO_SUPPORT_PAIRS_H
#define SKORO_SUPPORT_PAIRS_H

#include "random.h"
#include "skoro/skoro.h"

enum { PAIR_MAX_SIGNALS = 64 };

typedef struct {
    SkoroSignal signals[PAIR_MAX_SIGNALS];
    SkoroOptions options;
    SkoroTrace traces[2];
    double *times[2], *values[2]; /* the arrays behind `traces`, which a test may change */
} Pair;

/* Creates empty traces with room for `rows` samples each, and tolerances of 1. Aborts if memory
 * runs out. */
Pair *pair_create(size_t signals, size_t rows);
void pair_destroy(Pair *pair);

/* Adds a sample, and returns its values for the caller to fill. */
double *pair_add(Pair *pair, SkoroSide side, double time);

void pair_swap_sides(Pair *pair);

/* Draws a few samples on an integer grid, with many plateaus, jumps and repeats. */
Pair *pair_of_ties(Random *random);

/* Draws hundreds of samples of the same waves or steps on both sides, with lag, noise and uneven
 * rates. */
Pair *pair_of_signals(Random *random);

/* As pair_of_signals, but with slow signals and a time tolerance of up to 150 samples, so that
 * scans can skip by bounding boxes. */
Pair *pair_of_slow_signals(Random *random);

/* Draws thousands of samples that need long detours: a wave or PWM whose frequency is wrong in the
 * system, or only noise. The time tolerance holds many periods. */
Pair *pair_of_periodic_signals(Random *random);

/* These return an order of arrival, as the side of each sample in turn: in time order, or in random
 * bursts. The caller frees the array. */
SkoroSide *pair_time_order(const Pair *pair);
SkoroSide *pair_random_order(const Pair *pair, Random *random);

static inline size_t pair_samples(const Pair *pair)
{
    return pair->traces[0].count + pair->traces[1].count;
}

/* Returns the verdict after each sample. The caller frees the array. */
SkoroVerdict *pair_verdicts(const Pair *pair, const SkoroSide *order);

/* Pushes the samples in time order, and returns the time of the first that violates, or NaN. */
double pair_detected_at(const Pair *pair);

#endif
