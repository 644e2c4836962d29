/* A method that shares nothing with the library: it cuts every segment into many pieces and finds
 * the best monotone pairing of the cut points. It knows no free space and no intervals. */
#ifndef SKORO_SUPPORT_BRUTE_H
#define SKORO_SUPPORT_BRUTE_H

#include "pairs.h"

/* The true distance lies in [low, high]. */
typedef struct {
    double low, high;
} BruteBounds;

/* Over the first `counts` samples of each side. A window is taken as the paper's |i - j| <= W. */
BruteBounds brute_distance(const Pair *pair, const size_t counts[2], bool free_ends);

/* The distance between the points that lie so many samples along each trace. */
double brute_point_distance(const Pair *pair, double reference, double system);

#endif
