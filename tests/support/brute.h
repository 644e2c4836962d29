/* An independent method to test the library against. It cuts every segment into short pieces, and
 * computes the discrete Frechet distance of the cut points. It shares no code with the library, and
 * uses neither free space nor intervals. */
#ifndef SKORO_SUPPORT_BRUTE_H
#define SKORO_SUPPORT_BRUTE_H

#include "pairs.h"

/* The true distance lies in [low, high]. */
typedef struct {
    double low, high;
} BruteBounds;

/* Bounds the distance of the first `counts` samples of each side. A window means the paper's |i -
 * j| <= W. */
BruteBounds brute_distance(const Pair *pair, const size_t counts[2], bool free_ends);

/* The distance between the points at these fractional sample indices. */
double brute_point_distance(const Pair *pair, double reference, double system);

#endif
