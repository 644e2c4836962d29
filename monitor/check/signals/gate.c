#include "gate.h"

#include "adapters/base/memory.h"

struct Gate {
    const CheckConfig *config;
    RowHandler *emit;
    ExclusionHandler *exclude;
    void *context;
    double settle;
    Span bounds;
    bool is_over;

    double opens_at;       /* when `settle` will have passed; NaN unless the condition holds */
    double excluded_until; /* the earliest that it could open, whatever the condition was in gaps */
    double closed_at;      /* the last time that the condition is known not to have held; or NaN */
    double known_at;       /* of the last row or blank; NaN if its condition was not known */
    bool is_open;          /* at `known_at` */
    bool has_line;         /* the last was a row, and not a blank */
    double *previous, *crossing; /* the last row, and room for an interpolated one */
};

Gate *gate_create(const CheckConfig *config, double settle, RowHandler *emit,
                  ExclusionHandler *exclude, void *context)
{
    Gate *gate = allocate(1, sizeof *gate);
    *gate = (Gate){config,
                   emit,
                   exclude,
                   context,
                   settle,
                   .previous = allocate(config->names.count, sizeof(double)),
                   .crossing = allocate(config->names.count, sizeof(double))};
    return gate;
}

void gate_destroy(Gate *gate)
{
    if (!gate)
        return;
    free(gate->previous);
    free(gate->crossing);
    free(gate);
}

void gate_begin(Gate *gate, Span bounds, bool follows_loss)
{
    gate->bounds = bounds;
    gate->opens_at = gate->excluded_until = gate->known_at = NAN;
    gate->closed_at = follows_loss ? -INFINITY : NAN;
    gate->is_over = gate->is_open = gate->has_line = false;
}

/* Emits the row at time `at` on the line from the previous row, so that the wanted part of the line
 * is still checked. */
static void emit_on_line(Gate *gate, double at, double time, const double *values)
{
    const CheckConfig *config = gate->config;
    double fraction = config->hold ? 0 : (at - gate->known_at) / (time - gate->known_at);
    for (size_t k = 0; k < config->names.count; k++)
        gate->crossing[k] =
            signal_blend(&config->signals[k], gate->previous[k], values[k], fraction);
    gate->emit(gate->context, at, gate->crossing);
}

/* The wait for `settle` after a gap counts as lost, not excluded, or a dropout would look like time
 * that the user skipped. */
static void exclude(const Gate *gate, double from, double until)
{
    until = fmin(until, gate->excluded_until);
    if (from <= until && until >= gate->bounds.from && from <= gate->bounds.until)
        gate->exclude(gate->context,
                      (Span){span_clip(gate->bounds, from), span_clip(gate->bounds, until)});
}

static void take_open(Gate *gate, double time, const double *values)
{
    if (!gate->is_open && !isnan(gate->known_at))
        exclude(gate, gate->known_at, time);
    if (values && gate->has_line) {
        double start = fmax(gate->bounds.from, gate->opens_at), end = gate->bounds.until;
        if (gate->known_at < start && start < time && start <= end)
            emit_on_line(gate, start, time, values);
        if (gate->known_at < end && end < time && start < end)
            emit_on_line(gate, end, time, values);
    }
    if (span_clip(gate->bounds, time) == time)
        gate->emit(gate->context, time, values);
}

static void take_closed(Gate *gate, double time)
{
    double from = isnan(gate->known_at) ? time : gate->known_at;
    /* With `hold`, values last until the row that changes them, and so does the condition. */
    if (gate->config->hold && gate->is_open && gate->has_line) {
        take_open(gate, time, gate->previous);
        from = time;
    }
    exclude(gate, from, time);
    if (time >= gate->bounds.from && from <= gate->bounds.until)
        gate->emit(gate->context, span_clip(gate->bounds, time), NULL);
}

void gate_take(Gate *gate, double time, const double *values, double condition)
{
    if (condition == 1 && isnan(gate->opens_at))
        gate->opens_at = time + gate->settle;
    if (condition < 1) {
        gate->closed_at = time;
        gate->excluded_until = NAN;
    } else if (condition == 1 && isnan(gate->excluded_until)) {
        gate->excluded_until =
            isnan(gate->known_at) ? fmin(gate->closed_at, time) + gate->settle : gate->opens_at;
    }
    /* A row at exactly the opening time passes, whatever the rounding of the sum. */
    bool is_open = condition == 1 && time >= gate->opens_at - 1e-9 * gate->settle;
    if (is_open)
        take_open(gate, time, values);
    else if (!isnan(condition))
        take_closed(gate, time);
    else if (span_clip(gate->bounds, time) == time)
        gate->emit(gate->context, time, NULL);

    gate->opens_at = condition == 1 ? gate->opens_at : NAN;
    gate->known_at = isnan(condition) ? NAN : time;
    gate->is_open = is_open;
    gate->has_line = values != NULL;
    gate->is_over = time > gate->bounds.until;
    if (values)
        memcpy(gate->previous, values, gate->config->names.count * sizeof *values);
}

bool gate_is_over(const Gate *gate)
{
    return gate->is_over;
}
