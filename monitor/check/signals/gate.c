#include "gate.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { TIME, VALUES };

struct Gate {
    GateSetup setup;
    size_t signals;
    double reach; /* of the context, from a window */
    Span bounds;
    bool is_over;

    double opens_at;       /* when `settle` will have passed; NaN unless the condition holds */
    double excluded_until; /* the earliest that it could open, whatever the condition was in gaps */
    double closed_at;      /* the last time that the condition is known not to have held; or NaN */
    double known_at;       /* of the last row; NaN if its condition was not known */
    bool is_open;          /* at `known_at` */
    RowKind previous_kind;
    double *previous, *crossing; /* the last row, and room for an interpolated one */

    double
        wanted_at;   /* the time of the last wanted row; NaN once the context after it has passed */
    RowQueue recent; /* the latest excluded rows, which are context if a window opens */
    bool has_skipped; /* a row with no values has stood for the excluded rows before those */
};

Gate *gate_create(const GateSetup *setup)
{
    size_t signals = setup->config->names.count;
    Gate *gate = allocate(1, sizeof *gate);
    /* A row at exactly one time tolerance is context, whatever the rounding of its time. */
    *gate = (Gate){*setup,
                   signals,
                   check_config_max_lag(setup->config) * 1.001,
                   .previous = allocate(signals, sizeof(double)),
                   .crossing = allocate(signals, sizeof(double)),
                   .recent = {.width = VALUES + signals, .limit = setup->limit}};
    return gate;
}

void gate_destroy(Gate *gate)
{
    if (!gate)
        return;
    free(gate->previous);
    free(gate->crossing);
    row_queue_free(&gate->recent);
    free(gate);
}

void gate_begin(Gate *gate, Span bounds, bool follows_loss)
{
    gate->bounds = bounds;
    gate->opens_at = gate->excluded_until = gate->known_at = gate->wanted_at = NAN;
    gate->closed_at = follows_loss ? -INFINITY : NAN;
    gate->is_over = gate->is_open = gate->has_skipped = false;
    gate->previous_kind = ROW_BLANK;
    gate->recent.count = 0;
}

static void emit(const Gate *gate, double time, const double *values, RowKind kind)
{
    gate->setup.emit(gate->setup.context, time, values, kind);
}

static void keep_recent(Gate *gate, double time, const double *values)
{
    RowQueue *recent = &gate->recent;
    while (recent->count > 1 &&
           (recent->count >= recent->limit || row_queue_at(recent, 1)[TIME] < time - gate->reach)) {
        if (!gate->has_skipped)
            emit(gate, row_queue_at(recent, 0)[TIME], NULL, ROW_CONTEXT);
        gate->has_skipped = true;
        row_queue_pop(recent);
    }
    double *row = row_queue_push(recent);
    if (!row)
        return;
    row[TIME] = time;
    memcpy(row + VALUES, values, gate->signals * sizeof *values);
}

void gate_take_context(Gate *gate, double time, const double *values)
{
    if (!isnan(gate->wanted_at)) {
        emit(gate, time, values, ROW_CONTEXT);
        gate->wanted_at = time > gate->wanted_at + gate->reach ? NAN : gate->wanted_at;
        return;
    }
    if (time > gate->bounds.until)
        return;
    /* A run that begins in excluded time must show that at once. */
    if (gate->recent.count == 0 && gate->previous_kind == ROW_BLANK && !gate->has_skipped) {
        emit(gate, time, NULL, ROW_CONTEXT);
        gate->has_skipped = true;
    }
    keep_recent(gate, time, values);
}

static void emit_wanted(Gate *gate, double time, const double *values, RowKind kind)
{
    for (; gate->recent.count > 0; row_queue_pop(&gate->recent)) {
        const double *row = row_queue_at(&gate->recent, 0);
        emit(gate, row[TIME], row + VALUES, ROW_CONTEXT);
    }
    gate->has_skipped = false;
    gate->wanted_at = time;
    emit(gate, time, values, kind);
}

/* Emits the row at time `at` on the line from the previous row, so that the wanted part of the line
 * is still checked. */
static void emit_on_line(Gate *gate, double at, double time, const double *values, RowKind kind)
{
    const CheckConfig *config = gate->setup.config;
    double fraction = config->hold ? 0 : (at - gate->known_at) / (time - gate->known_at);
    for (size_t k = 0; k < gate->signals; k++)
        gate->crossing[k] =
            signal_blend(&config->signals[k], gate->previous[k], values[k], fraction);
    emit_wanted(gate, at, gate->crossing, kind > gate->previous_kind ? kind : gate->previous_kind);
}

/* The wait for `settle` after a gap counts as lost, not excluded, or a dropout would look like time
 * that the user skipped. */
static void exclude(const Gate *gate, double from, double until)
{
    until = fmin(until, gate->excluded_until);
    if (from <= until && until >= gate->bounds.from && from <= gate->bounds.until)
        gate->setup.exclude(gate->setup.context,
                            (Span){span_clip(gate->bounds, from), span_clip(gate->bounds, until)});
}

static void take_open(Gate *gate, double time, const double *values, RowKind kind)
{
    if (!gate->is_open && !isnan(gate->known_at))
        exclude(gate, gate->known_at, time);
    if (kind != ROW_BLANK && gate->previous_kind != ROW_BLANK) {
        double start = fmax(gate->bounds.from, gate->opens_at), end = gate->bounds.until;
        if (gate->known_at < start && start < time && start <= end)
            emit_on_line(gate, start, time, values, kind);
        if (gate->known_at < end && end < time && start < end)
            emit_on_line(gate, end, time, values, kind);
    }
    if (span_clip(gate->bounds, time) == time)
        emit_wanted(gate, time, values, kind);
    else
        gate_take_context(gate, time, values);
}

static void take_closed(Gate *gate, double time, const double *values)
{
    double from = isnan(gate->known_at) ? time : gate->known_at;
    /* With `hold`, values last until the row that changes them, and so does the condition. */
    if (gate->setup.config->hold && gate->is_open && gate->previous_kind != ROW_BLANK) {
        take_open(gate, time, gate->previous, gate->previous_kind);
        from = time;
    }
    exclude(gate, from, time);
    bool may_have_settled = time > gate->excluded_until && span_clip(gate->bounds, time) == time;
    if (may_have_settled)
        emit_wanted(gate, time, values, ROW_UNSURE);
    else
        gate_take_context(gate, time, values);
    if (time >= gate->bounds.from && from <= gate->bounds.until)
        emit(gate, span_clip(gate->bounds, time), NULL, ROW_UNWANTED);
}

static void take_unknown(Gate *gate, double time, const double *values, bool is_presumed)
{
    if (span_clip(gate->bounds, time) != time) {
        gate_take_context(gate, time, values);
    } else if (is_presumed && (gate->setup.settle == 0 || !isnan(gate->wanted_at))) {
        emit_wanted(gate, time, values, ROW_UNSURE);
    } else {
        /* Without this row, the context would seem to go on across a gap. */
        if (!gate->is_open && !isnan(gate->known_at))
            gate_take_context(gate, time, values);
        emit(gate, time, NULL, ROW_UNWANTED);
    }
}

void gate_take(Gate *gate, double time, const double *values, RowKind kind, double condition,
               bool is_presumed)
{
    if (condition == 1 && isnan(gate->opens_at))
        gate->opens_at = time + gate->setup.settle;
    if (condition < 1) {
        gate->closed_at = time;
        gate->excluded_until = NAN;
    } else if (condition == 1 && isnan(gate->excluded_until)) {
        gate->excluded_until = isnan(gate->known_at)
                                   ? fmin(gate->closed_at, time) + gate->setup.settle
                                   : gate->opens_at;
    }
    /* A row at exactly the opening time passes, whatever the rounding of the sum. */
    bool is_open = condition == 1 && time >= gate->opens_at - 1e-9 * gate->setup.settle;
    if (is_open)
        take_open(gate, time, values, kind);
    else if (!isnan(condition))
        take_closed(gate, time, values);
    else
        take_unknown(gate, time, values, is_presumed);

    gate->opens_at = condition == 1 ? gate->opens_at : NAN;
    gate->known_at = isnan(condition) ? NAN : time;
    gate->is_open = is_open;
    gate->previous_kind = isnan(condition) ? ROW_BLANK : kind;
    gate->is_over = time > gate->bounds.until;
    memcpy(gate->previous, values, gate->signals * sizeof *values);
}

size_t gate_count_passing(const Gate *gate, const double *times, size_t count)
{
    if (gate->wanted_at != gate->known_at || gate->previous_kind != ROW_WHOLE)
        return 0;
    while (count > 0 && times[count - 1] > gate->bounds.until)
        count--;
    return count;
}

void gate_pass(Gate *gate, SkoroTrace rows)
{
    size_t last = rows.count - 1;
    gate->wanted_at = gate->known_at = rows.times[last];
    memcpy(gate->previous, rows.values + last * gate->signals, gate->signals * sizeof *rows.values);
}

void gate_erase(Gate *gate, size_t signal)
{
    row_queue_fill(&gate->recent, VALUES + signal, NAN);
    gate->previous[signal] = NAN;
    gate->previous_kind = row_kind_after_erasing(gate->previous_kind);
}

bool gate_is_over(const Gate *gate)
{
    return gate->is_over;
}
