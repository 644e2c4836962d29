/* The rows are divided into blocks of one `time_tolerance`. Any span of that length lies within two
 * neighbouring blocks, so the range of those bounds the change in it. */
#include "variation.h"

#include "adapters/base/memory.h"

typedef struct {
    ValueRange range;    /* of all the closed blocks, and the states of the open one too */
    ValueRange previous; /* of the last closed block; empty if excluded time follows it */
    double change;
} SignalVariation;

struct Variation {
    const CheckConfig *config;
    uint64_t taken;     /* the number of the log's next row */
    double taken_until; /* the time of the row before that one */
    double block_until; /* a later row opens the next block */
    double *low, *high; /* of each signal in the open block */
    SignalVariation *signals;
};

Variation *variation_create(const CheckConfig *config)
{
    size_t count = config->names.count;
    Variation *variation = allocate(1, sizeof *variation);
    *variation = (Variation){config, .low = allocate(count, sizeof(double)),
                             .high = allocate(count, sizeof(double)),
                             .signals = allocate(count, sizeof(SignalVariation))};
    variation_clear(variation);
    return variation;
}

Variation *variation_copy(const Variation *variation, const RowLog *log)
{
    size_t count = variation->config->names.count;
    Variation *copy = duplicate(variation, 1, sizeof *variation);
    copy->low = duplicate(variation->low, count, sizeof(double));
    copy->high = duplicate(variation->high, count, sizeof(double));
    copy->signals = duplicate(variation->signals, count, sizeof(SignalVariation));
    copy->taken = log ? log->dropped + row_log_find_after(log, copy->taken_until) : UINT64_MAX;
    return copy;
}

void variation_destroy(Variation *variation)
{
    if (!variation)
        return;
    free(variation->low);
    free(variation->high);
    free(variation->signals);
    free(variation);
}

void variation_clear(Variation *variation)
{
    variation->taken = 0;
    variation->taken_until = variation->block_until = -INFINITY;
    for (size_t k = 0; k < variation->config->names.count; k++) {
        variation->low[k] = INFINITY;
        variation->high[k] = -INFINITY;
        variation->signals[k] = (SignalVariation){EMPTY_RANGE, EMPTY_RANGE, 0};
    }
}

static ValueRange open_block(const Variation *variation, size_t signal)
{
    return (ValueRange){variation->low[signal], variation->high[signal], 0};
}

ValueRange variation_range(const Variation *variation, size_t signal)
{
    return value_range_union(variation->signals[signal].range, open_block(variation, signal));
}

double variation_change(const Variation *variation, size_t signal)
{
    const SignalVariation *own = &variation->signals[signal];
    ValueRange both = value_range_union(own->previous, open_block(variation, signal));
    double width = value_range_width(&both);
    return width > own->change ? width : own->change;
}

static void close_block(Variation *variation, bool is_last_of_window)
{
    for (size_t k = 0; k < variation->config->names.count; k++) {
        variation->signals[k] =
            (SignalVariation){variation_range(variation, k),
                              is_last_of_window ? EMPTY_RANGE : open_block(variation, k),
                              variation_change(variation, k)};
        variation->low[k] = INFINITY;
        variation->high[k] = -INFINITY;
    }
    variation->block_until = -INFINITY;
}

/* A NaN changes neither bound. */
static void widen(double *restrict low, double *restrict high, const double *restrict values,
                  size_t rows, size_t signals)
{
    /* With several signals, the compiler takes a row in vectors. */
    enum { MANY_SIGNALS = 4 };
    for (size_t row = 0; signals >= MANY_SIGNALS && row < rows; row++, values += signals) {
        for (size_t k = 0; k < signals; k++) {
            low[k] = values[k] < low[k] ? values[k] : low[k];
            high[k] = values[k] > high[k] ? values[k] : high[k];
        }
    }
    for (size_t k = 0; signals < MANY_SIGNALS && k < signals; k++) {
        double min = low[k], max = high[k];
        for (const double *value = values + k; value < values + rows * signals; value += signals) {
            min = *value < min ? *value : min;
            max = *value > max ? *value : max;
        }
        low[k] = min;
        high[k] = max;
    }
}

static void take_rows(Variation *variation, const RowLog *log, const EdgeLimits *limits,
                      RowIndices rows)
{
    size_t signals = log->rows.signals;
    widen(variation->low, variation->high, trace_row(&log->rows, rows.first), rows.end - rows.first,
          signals);
    if (!limits->state_levels || state_levels_has_only_numbers(limits->state_levels))
        return;
    for (size_t k = 0; k < signals; k++) {
        for (size_t row = rows.first;
             row < rows.end && state_levels_holds_states(limits->state_levels, k); row++) {
            double level = trace_row(&log->rows, row)[k];
            variation->signals[k].range.states |=
                isnan(level) ? 0 : value_range_of(limits, k, level).states;
        }
    }
}

void variation_follow(Variation *variation, const RowLog *log, const EdgeLimits *limits,
                      double until)
{
    if (variation->taken >= log->dropped + log->rows.count)
        return;
    const double *times = log->rows.times, length = variation->config->time_tolerance;
    size_t row = variation->taken > log->dropped ? (size_t)(variation->taken - log->dropped) : 0,
           end = row_log_find_after(log, until);
    while (row < end) {
        bool is_wanted = row_kind_is_wanted(log->kinds[row]);
        if (!is_wanted || times[row] > variation->block_until)
            close_block(variation, !is_wanted);
        /* A block's end must not depend on how a time was rounded. Without a time tolerance,
         * nothing can be late, so one block will do. */
        if (is_wanted && variation->block_until == -INFINITY)
            variation->block_until = length > 0 ? times[row] + length * 0.999 : INFINITY;
        RowIndices rows = {row, row + 1};
        while (rows.end < end && row_kind_is_wanted(log->kinds[rows.end]) == is_wanted &&
               (!is_wanted || times[rows.end] <= variation->block_until))
            rows.end++;
        if (is_wanted)
            take_rows(variation, log, limits, rows);
        row = rows.end;
        variation->taken_until = times[row - 1];
    }
    variation->taken = log->dropped + row;
}
