#include "vector_loops.h"

#include "linf_interval.h"

/* Each loop is written once, in the compiler's portable vectors. On x86-64 it is compiled twice,
 * and the loader picks the copy that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(SKORO_BASELINE_ONLY)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

enum { WIDTH = VECTOR_WIDTH };
typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));

/* These are macros because the two copies would pass a vector to a function differently. */
#define LOAD(address) (*(const Vector *)(address))
#define MAGNITUDE(vector) ((Vector)((Mask)(vector)&INT64_MAX))
#define ALL(mask) (((mask)[0] & (mask)[1] & (mask)[2] & (mask)[3]) != 0)
#define ALL_TRUE ((Mask){-1, -1, -1, -1})
#define SELECT(mask, a, b) ((Vector)(((mask) & (Mask)(a)) | (~(mask) & (Mask)(b))))

/* Vectors add in another order than the scalar code. This margin is far larger than the difference
 * that the order can make. */
static const double SAFETY_FACTOR = 1 - 1e-11;

/* Linf tests each number on its own, so WIDTH rows can be read as one flat array of vectors. */
ALWAYS_INLINE bool block_is_near_linf(const Metric *metric, size_t signals, const double *a,
                                      const double *b)
{
    Mask near = ALL_TRUE;
    for (size_t k = 0; k < WIDTH * signals; k += WIDTH) {
        Vector weights = LOAD(metric->weights + k);
        for (size_t row = 0; row < VECTOR_BLOCK; row += WIDTH) {
            size_t at = row * signals + k;
            near &= MAGNITUDE(LOAD(a + at) - LOAD(b + at)) * weights <= metric->delta;
        }
    }
    return ALL(near);
}

ALWAYS_INLINE bool block_is_near_sum(const Metric *metric, bool squared, const double *a,
                                     const double *b)
{
    size_t signals = metric->signals, whole = signals - signals % WIDTH;
    double limit = SAFETY_FACTOR * (squared ? metric->delta * metric->delta : metric->delta);
    bool near = true;
    for (size_t row = 0; row < VECTOR_BLOCK; row++, a += signals, b += signals) {
        Vector sums = {0};
        for (size_t k = 0; k < whole; k += WIDTH) {
            Vector differences = (LOAD(a + k) - LOAD(b + k)) * LOAD(metric->weights + k);
            if (squared)
                sums += differences * differences;
            else
                sums += MAGNITUDE(differences);
        }
        double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        for (size_t k = whole; k < signals; k++) {
            double difference = (a[k] - b[k]) * metric->weights[k];
            sum += squared ? difference * difference : fabs(difference);
        }
        near &= sum <= limit;
    }
    return near;
}

ALWAYS_INLINE bool block_is_near(const Metric *metric, const double *a, const double *b)
{
    if (metric->signals == 1)
        return block_is_near_linf(metric, 1, a, b);
    if (metric->norm == SKORO_LINF)
        return block_is_near_linf(metric, metric->signals, a, b);
    if (metric->norm == SKORO_L1)
        return block_is_near_sum(metric, false, a, b);
    return block_is_near_sum(metric, true, a, b);
}

FOR_EACH_PROCESSOR static size_t free_rows(const Metric *metric, const RowPairs *pairs)
{
    size_t row = 0;
    for (; row + VECTOR_BLOCK <= pairs->rows; row += VECTOR_BLOCK) {
        Mask in_lag_range = ALL_TRUE;
        for (size_t k = row; k < row + VECTOR_BLOCK; k += WIDTH) {
            Vector lags = LOAD(pairs->times[1] + k) - LOAD(pairs->times[0] + k);
            in_lag_range &= (lags >= pairs->min_lag) & (lags <= pairs->max_lag);
        }
        size_t at = row * metric->signals;
        if (!ALL(in_lag_range) ||
            !block_is_near(metric, pairs->values[0] + at, pairs->values[1] + at))
            break;
    }
    return row;
}

FOR_EACH_PROCESSOR static Interval linf_interval_by_vectors(const Metric *metric,
                                                            const double *point,
                                                            const double *start, const double *end)
{
    Vector from = {0}, to = from + 1, delta = from + metric->delta;
    Mask start_is_far = {0}, end_is_far = {0}, is_apart = {0}, overflows = {0};
    for (size_t next = 0, last = metric->signals - WIDTH; next < metric->signals; next += WIDTH) {
        /* The last vector may overlap the one before, since a signal may count twice. */
        size_t k = next < last ? next : last;
        Vector weights = LOAD(metric->weights + k);
        Vector offset = (LOAD(start + k) - LOAD(point + k)) * weights;
        Vector at_end = (LOAD(end + k) - LOAD(point + k)) * weights;
        Vector slope = (LOAD(end + k) - LOAD(start + k)) * weights;
        Mask far[2] = {MAGNITUDE(offset) > delta, MAGNITUDE(at_end) > delta};
        start_is_far |= far[0];
        end_is_far |= far[1];
        is_apart |= far[0] & far[1] & ~((Mask)offset ^ (Mask)at_end);
        overflows |= MAGNITUDE(offset) > DBL_MAX;
        Vector ahead = (Vector)((Mask)delta | ((Mask)slope & INT64_MIN));
        Vector entry = (-ahead - offset) / slope, exit = (ahead - offset) / slope;
        from = SELECT(entry > from, entry, from);
        to = SELECT(exit < to, exit, to);
    }
    /* One bit for each question, so that the lanes are combined only once. */
    Mask bits = (start_is_far & 1) | (end_is_far & 2) | (overflows & 4) | (is_apart & INT64_MIN);
    int64_t any = bits[0] | bits[1] | bits[2] | bits[3];
    if (any < 0)
        return INTERVAL_EMPTY;
    const IntervalLimits *limits = interval_limits(!(any & 1), !(any & 2));
    Interval solved = {larger(larger(from[0], from[1]), larger(from[2], from[3])),
                       smaller(smaller(to[0], to[1]), smaller(to[2], to[3]))};
    return any & 4 ? limits->least : interval_within_limits(solved, limits);
}

FOR_EACH_PROCESSOR static void enclose(double *low, double *high, const double *rows, size_t count,
                                       size_t signals)
{
    size_t k = 0;
    for (; k + WIDTH <= signals; k += WIDTH) {
        Vector min = LOAD(low + k), max = LOAD(high + k);
        for (size_t row = 0; row < count; row++) {
            Vector values = LOAD(rows + row * signals + k);
            min = SELECT(values < min, values, min);
            max = SELECT(values > max, values, max);
        }
        *(Vector *)(low + k) = min;
        *(Vector *)(high + k) = max;
    }
    for (; k < signals; k++) {
        double min = low[k], max = high[k];
        for (size_t row = 0; row < count; row++) {
            min = smaller(min, rows[row * signals + k]);
            max = larger(max, rows[row * signals + k]);
        }
        low[k] = min;
        high[k] = max;
    }
}

FOR_EACH_PROCESSOR static bool copy_values(double *to, const double *from, size_t count)
{
    Mask finite = ALL_TRUE;
    size_t k = 0;
    for (; k + WIDTH <= count; k += WIDTH) {
        Vector values = LOAD(from + k);
        finite &= MAGNITUDE(values) <= DBL_MAX;
        *(Vector *)(to + k) = values;
    }
    bool all_finite = ALL(finite);
    for (; k < count; k++) {
        all_finite &= fabs(from[k]) <= DBL_MAX;
        to[k] = from[k];
    }
    return all_finite;
}

FOR_EACH_PROCESSOR static bool copy_times(double *to, const double *from, size_t count)
{
    Mask ordered = ALL_TRUE;
    size_t k = 1;
    for (; k + WIDTH <= count; k += WIDTH) {
        Vector times = LOAD(from + k);
        ordered &= times >= LOAD(from + k - 1);
        *(Vector *)(to + k) = times;
    }
    bool all_ordered = ALL(ordered);
    for (; k < count; k++) {
        all_ordered &= from[k] >= from[k - 1];
        to[k] = from[k];
    }
    to[0] = from[0];
    /* Ordered times between two finite ends are all finite. */
    return all_ordered && isfinite(from[0]) && isfinite(from[count - 1]);
}

size_t vector_free_rows(const Metric *metric, const RowPairs *pairs)
{
    return free_rows(metric, pairs);
}

Interval vector_linf_interval(const Metric *metric, const double *point, const double *start,
                              const double *end)
{
    return linf_interval_by_vectors(metric, point, start, end);
}

void vector_enclose(double *low, double *high, const double *rows, size_t count, size_t signals)
{
    enclose(low, high, rows, count, signals);
}

bool vector_copy_values(double *to, const double *from, size_t count)
{
    return copy_values(to, from, count);
}

bool vector_copy_times(double *to, const double *from, size_t count)
{
    return count == 0 || copy_times(to, from, count);
}
