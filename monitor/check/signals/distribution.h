/* The distribution of a curve's values over time, and its median. The curve is given as pieces,
 * each of which is a line or a jump, and a running median replaces them as its window moves.
 *
 * A tournament tree sums the time that the pieces spend below the last median, and finds the ends
 * of pieces that are nearest to that level. Replacing a piece costs O(log n), and so does each end
 * that the median passes. The sums are recomputed and never subtracted from, so a huge value leaves
 * no rounding error behind. */
#ifndef SKORO_SIGNALS_DISTRIBUTION_H
#define SKORO_SIGNALS_DISTRIBUTION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double from, to; /* the values at its ends */
    double seconds;
    bool is_jump;       /* it spends no time between those values */
    double before_jump; /* the seconds that a jump spends at `from` */
} CurvePiece;

/* A zeroed Distribution is empty, and has no room. */
typedef struct {
    size_t capacity; /* a power of two */
    struct DistributionLeaf *leaves;
    struct DistributionNode *nodes; /* the root is 1, and the leaves' nodes start at `capacity` */
    size_t stale;                   /* a node whose ancestors are out of date, or 0 */
    double level;                   /* the last median; without pieces, it may be set to a guess */
    size_t jumps_at_level;          /* the jumps that lead across it */
} Distribution;

/* Removes all pieces, and sets the capacity. Changes nothing if there is no memory. */
bool distribution_reset(Distribution *distribution, size_t capacity);

void distribution_free(Distribution *distribution);

/* Indices count modulo the capacity. A null piece removes the one that is there. */
void distribution_set(Distribution *distribution, size_t index, const CurvePiece *piece);

/* `seconds` is the sum over all the pieces, and must be positive. */
double distribution_median(Distribution *distribution, double seconds);

#endif
