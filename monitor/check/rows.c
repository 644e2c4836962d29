#include "rows.h"

#include "adapters/base/memory.h"

struct Rows {
    const CheckConfig *config;
    Codebook *book;
    const size_t *columns;
    RowHandler *emit;
    void *context;
    Joiner *joiner;
    double *picked;
    bool is_bounded, is_over;
    Span bounds;
    double previous_time, *previous; /* the time is NaN after a blank */
};

/* Where a line crosses a bound, the part inside is still checked. */
static void emit_crossing(Rows *rows, double bound, double time, const double *values)
{
    if (!(rows->previous_time < bound && bound < time))
        return;
    const CheckConfig *config = rows->config;
    double part = config->hold ? 0 : (bound - rows->previous_time) / (time - rows->previous_time);
    for (size_t k = 0; k < config->names.count; k++)
        rows->previous[k] = signal_blend(&config->signals[k], rows->previous[k], values[k], part);
    rows->previous_time = bound;
    rows->emit(rows->context, bound, rows->previous);
}

static void emit_within_bounds(void *context, double time, const double *values)
{
    Rows *rows = context;
    if (values) {
        emit_crossing(rows, rows->bounds.from, time, values);
        emit_crossing(rows, rows->bounds.until, time, values);
        memcpy(rows->previous, values, rows->config->names.count * sizeof *values);
    }
    if (time >= rows->bounds.from && time <= rows->bounds.until)
        rows->emit(rows->context, time, values);
    rows->is_over = time > rows->bounds.until;
    rows->previous_time = values ? time : NAN;
}

Rows *rows_create(const CheckConfig *config, Codebook *book, const size_t *columns, size_t limit,
                  RowHandler *emit, void *context)
{
    size_t signals = config->names.count;
    Rows *rows = allocate(1, sizeof *rows);
    *rows = (Rows){config,
                   book,
                   columns,
                   emit,
                   context,
                   .picked = allocate(signals, sizeof(double)),
                   .is_bounded = !isnan(config->from) || !isnan(config->until),
                   .previous = allocate(signals, sizeof(double))};
    rows->joiner = rows->is_bounded ? joiner_create(config, book, limit, emit_within_bounds, rows)
                                    : joiner_create(config, book, limit, emit, context);
    return rows;
}

void rows_destroy(Rows *rows)
{
    joiner_destroy(rows->joiner);
    free(rows->picked);
    free(rows->previous);
    free(rows);
}

/* Against calendar stamps, a bound such as 2s can only mean the time since the run began. */
static double place_bound(double bound, double epoch, double first, double otherwise)
{
    if (isnan(bound))
        return otherwise;
    bool is_relative = time_unit_of_unix_time(epoch) == 1 && bound < epoch / 10;
    return is_relative ? first + bound : bound - epoch;
}

Span rows_begin_run(Rows *rows, double epoch, double first)
{
    rows->bounds = (Span){place_bound(rows->config->from, epoch, first, -INFINITY),
                          place_bound(rows->config->until, epoch, first, INFINITY)};
    rows->is_over = false;
    rows->previous_time = NAN;
    return rows->bounds;
}

static RowsResult code_values(Rows *rows, size_t *culprit)
{
    RowsResult result = ROWS_TAKEN;
    for (size_t k = rows->config->names.count; k-- > 0;) {
        double value = rows->picked[k];
        if (is_absent(value))
            continue;
        rows->picked[k] =
            isfinite(value) || is_state(value) ? codebook_code(rows->book, k, value) : NAN;
        if (isnan(rows->picked[k])) {
            *culprit = k;
            result = ROWS_BAD_VALUE;
        }
    }
    return result;
}

RowsResult rows_add(Rows *rows, const Point *point, size_t *culprit)
{
    size_t signals = rows->config->names.count;
    bool is_complete = true;
    for (size_t k = 0; k < signals; k++) {
        rows->picked[k] = point->values[rows->columns[k]];
        is_complete &= fabs(rows->picked[k]) <= DBL_MAX;
    }
    is_complete = is_complete && codebook_has_only_numbers(rows->book);
    RowsResult result = is_complete ? ROWS_TAKEN : code_values(rows, culprit);
    if (!joiner_add(rows->joiner, &(Point){point->time, rows->picked, point->settled}, is_complete))
        result = ROWS_OVERRUN;
    return result != ROWS_TAKEN && span_clip(rows->bounds, point->time) == point->time ? result
                                                                                       : ROWS_TAKEN;
}

static bool is_in_hole(const Rows *rows, const Hole *hole, size_t signal)
{
    return !hole->signals || !is_absent(hole->signals[rows->columns[signal]]);
}

bool rows_feel(const Rows *rows, const Hole *hole)
{
    if (fmax(hole->from, hole->until) <= rows->bounds.from ||
        fmin(hole->from, hole->until) >= rows->bounds.until)
        return false;
    for (size_t k = 0; k < rows->config->names.count; k++) {
        if (is_in_hole(rows, hole, k))
            return true;
    }
    return false;
}

void rows_cut(Rows *rows, const Hole *hole)
{
    size_t signals = rows->config->names.count;
    if (hole->cause == HOLE_SET_BACK) {
        joiner_flush(rows->joiner);
        rows->is_over = false;
        rows->previous_time = NAN;
        return;
    }
    for (size_t k = 0; k <= signals; k++) {
        if (k < signals ? is_in_hole(rows, hole, k) : !hole->signals)
            joiner_cut(rows->joiner, k, hole->from, hole->until);
    }
}

bool rows_are_over(const Rows *rows)
{
    return rows->is_over;
}

Joiner *rows_joiner(const Rows *rows)
{
    return rows->joiner;
}
