#include "brute.h"

#include <math.h>
#include <stdlib.h>

enum { PIECES = 12 };

/* Coordinate `signal_count` is time. */
static double coordinate(const Pair *pair, SkoroSide side, double position, size_t k)
{
    size_t signals = pair->options.signal_count, before = (size_t)floor(position),
           after = (size_t)ceil(position);
    const double *column = k < signals ? pair->values[side] + k : pair->times[side];
    size_t stride = k < signals ? signals : 1;
    double start = column[before * stride], end = column[after * stride];
    double tolerance = k < signals ? pair->signals[k].tolerance : pair->options.time_tolerance;
    return (start + (position - (double)before) * (end - start)) / tolerance;
}

static double between(const Pair *pair, SkoroSide side_a, double a, SkoroSide side_b, double b)
{
    size_t signals = pair->options.signal_count;
    double largest = 0, sum = 0, squares = 0;
    for (size_t k = 0; k < signals; k++) {
        double difference = fabs(coordinate(pair, side_a, a, k) - coordinate(pair, side_b, b, k));
        largest = fmax(largest, difference);
        sum += difference;
        squares += difference * difference;
    }
    double norms[] = {[SKORO_LINF] = largest, [SKORO_L1] = sum, [SKORO_L2] = sqrt(squares)};
    return fmax(norms[pair->options.norm],
                fabs(coordinate(pair, side_a, a, signals) - coordinate(pair, side_b, b, signals)));
}

double brute_point_distance(const Pair *pair, double reference, double system)
{
    return between(pair, SKORO_REFERENCE, reference, SKORO_SYSTEM, system);
}

static double longest_piece(const Pair *pair, const size_t counts[2])
{
    double longest = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        for (size_t k = 1; k < counts[side]; k++)
            longest = fmax(longest, between(pair, side, (double)k - 1, side, (double)k) / PIECES);
    }
    return longest;
}

static bool is_in_window(const Pair *pair, size_t column, size_t row)
{
    return (column > row ? column - row : row - column) <= pair->options.window;
}

/* Whether a step to the cut point (i, j) lies in a cell that the window allows, or on its edge. */
static bool may_step(const Pair *pair, size_t i, size_t j, size_t across, size_t up)
{
    if (i < across || j < up)
        return false;
    return is_in_window(pair, (i - across) / PIECES, (j - up) / PIECES) ||
           is_in_window(pair, (i - (i > 0)) / PIECES, (j - (j > 0)) / PIECES);
}

BruteBounds brute_distance(const Pair *pair, const size_t counts[2], bool free_ends)
{
    size_t columns = (counts[0] - 1) * PIECES + 1, rows = (counts[1] - 1) * PIECES + 1;
    double *best = calloc(columns * rows, sizeof *best), answer = INFINITY;
    if (!best)
        abort();
    for (size_t i = 0; i < columns; i++) {
        for (size_t j = 0; j < rows; j++) {
            double before = (free_ends ? i == 0 || j == 0 : i + j == 0) ? 0 : INFINITY;
            for (size_t step = 1; step <= 3; step++) {
                size_t across = step % 2, up = step / 2;
                if (may_step(pair, i, j, across, up))
                    before = fmin(before, best[(i - across) * rows + j - up]);
            }
            best[i * rows + j] =
                fmax(before, brute_point_distance(pair, (double)i / PIECES, (double)j / PIECES));
            int ends = (i + 1 == columns) + (j + 1 == rows);
            if (ends >= (free_ends ? 1 : 2))
                answer = fmin(answer, best[i * rows + j]);
        }
    }
    free(best);
    return (BruteBounds){answer - longest_piece(pair, counts) - 1e-9, answer + 1e-9};
}
