/* Seeded pairs of traces, and ways to run them through a monitor. */
#ifndef SKORO_SUPPORT_PAIRS_H
#define SKORO_SUPPORT_PAIRS_H

#include "random.h"
#include "skoro/skoro.h"

enum { PAIR_MAX_SIGNALS = 64 };

typedef struct {
    SkoroSignal signals[PAIR_MAX_SIGNALS];
    SkoroOptions options;
    SkoroTrace traces[2];
    double *times[2], *values[2];
} Pair;

/* Tolerances of 1 and room for `rows` samples a side. Aborts without memory. */
Pair *pair_create(size_t signals, size_t rows);
void pair_destroy(Pair *pair);

/* Adds a sample, and returns its values for the caller to fill. */
double *pair_add(Pair *pair, SkoroSide side, double time);

void pair_swap_sides(Pair *pair);

/* A few samples on an integer grid, rich in plateaus, jumps and repeats. */
Pair *pair_of_ties(Random *random);

/* Hundreds of samples: the same waves or steps on both sides, with lag, noise and uneven rates. */
Pair *pair_of_signals(Random *random);

/* The same, but slow beside a slack of up to 150 samples, so that long stretches are dull. */
Pair *pair_of_slow_signals(Random *random);

/* The side of each sample in turn: in time order, or in random bursts. The caller frees it. */
SkoroSide *pair_time_order(const Pair *pair);
SkoroSide *pair_random_order(const Pair *pair, Random *random);

static inline size_t pair_samples(const Pair *pair)
{
    return pair->traces[0].count + pair->traces[1].count;
}

/* The verdict after each sample. The caller frees it. */
SkoroVerdict *pair_verdicts(const Pair *pair, const SkoroSide *order);

/* The time of the first sample that violates in time order, or NaN. */
double pair_detected_at(const Pair *pair);

#endif
