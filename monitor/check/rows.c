#include "rows.h"

#include "adapters/base/memory.h"
#include "tap.h"

/* One of the recipe's values. */
typedef struct {
    Rows *rows;
    Tap *tap;      /* null if it is taken as it comes */
    size_t column; /* if so */
    bool was_bad, has_bad_input;
} Supply;

struct Rows {
    RowsSetup setup;
    size_t count;
    Supply *supplies;
    bool has_taps;
    double *picked;
    Joiner *joiner;
    Gate *gate; /* null if every row is wanted */
    Span bounds;
};

static bool is_condition(const Rows *rows, size_t signal)
{
    return signal == rows->setup.config->names.count;
}

static double admit(void *context, double time, double value, const DerivationInput *refused)
{
    Supply *supply = context;
    Rows *rows = supply->rows;
    size_t signal = (size_t)(supply - rows->supplies);
    double number = NAN;
    if (!refused && (isfinite(value) || is_state(value)))
        number = is_condition(rows, signal) ? value != 0
                                            : codebook_code(rows->setup.book, signal, value);
    if (isnan(number) && rows->setup.refuse && span_clip(rows->bounds, time) == time)
        rows->setup.refuse(rows->setup.context, &(BadValue){signal, refused ? refused->name : NULL,
                                                            time, value, supply->was_bad});
    supply->was_bad = isnan(number);
    return number;
}

/* Between two samples of a condition it holds only if it does at both, where its line is at 1. */
static void pass_to_gate(void *context, double time, const double *values)
{
    Rows *rows = context;
    size_t last = rows->count - 1;
    gate_take(rows->gate, time, values,
              !is_condition(rows, last) ? 1
              : values                  ? values[last]
                                        : joiner_value_in_blank(rows->joiner, last));
}

static Tap *create_tap(Rows *rows, size_t signal)
{
    const CheckConfig *config = rows->setup.config;
    const Derivation *derivation = &rows->setup.recipe->items[signal];
    /* A line between two modes would pass through others. */
    TapSetup setup = {
        derivation, config->hold || derivation->has_text || is_condition(rows, signal),
        .limit = rows->setup.limit, .admit = admit, .context = &rows->supplies[signal]};
    if (!is_condition(rows, signal)) {
        setup.smooth = config->traits[signal].smooth;
        setup.wrap = config->signals[signal].wrap;
    }
    return derivation->step_count > 0 || setup.smooth > 0 ? tap_create(&setup) : NULL;
}

Rows *rows_create(const RowsSetup *setup)
{
    const CheckConfig *config = setup->config;
    size_t count = setup->recipe->count;
    Rows *rows = allocate(1, sizeof *rows);
    *rows = (Rows){*setup, count, allocate(count, sizeof(Supply)),
                   .picked = allocate(count, sizeof(double))};
    bool *on_change = allocate(count, sizeof *on_change);
    for (size_t k = 0; k < count; k++) {
        const DerivationInput *input = setup->recipe->items[k].inputs;
        Tap *tap = create_tap(rows, k);
        rows->supplies[k] = (Supply){rows, tap, .column = tap ? 0 : input->column};
        rows->has_taps |= tap != NULL;
        on_change[k] = !tap && input->on_change;
    }
    bool has_condition = count > config->names.count;
    if (!isnan(config->from) || !isnan(config->until) || has_condition)
        rows->gate = gate_create(config, has_condition ? config->settle : 0, setup->emit,
                                 setup->exclude, setup->context);
    rows->joiner = joiner_create(&(JoinerSetup){
        count, on_change, config->hold, setup->limit, config, setup->book,
        rows->gate ? pass_to_gate : setup->emit, rows->gate ? rows : setup->context});
    free(on_change);
    return rows;
}

void rows_destroy(Rows *rows)
{
    for (size_t k = 0; k < rows->count; k++)
        tap_destroy(rows->supplies[k].tap);
    joiner_destroy(rows->joiner);
    gate_destroy(rows->gate);
    free(rows->supplies);
    free(rows->picked);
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

Span rows_begin_run(Rows *rows, double epoch, double first, bool follows_loss)
{
    const CheckConfig *config = rows->setup.config;
    rows->bounds = (Span){place_bound(config->from, epoch, first, -INFINITY),
                          place_bound(config->until, epoch, first, INFINITY)};
    if (rows->gate)
        gate_begin(rows->gate, rows->bounds, follows_loss);
    return rows->bounds;
}

static double next_tapped_time(const Rows *rows)
{
    double time = INFINITY;
    for (const Supply *supply = rows->supplies; supply < rows->supplies + rows->count; supply++)
        time = supply->tap ? fmin(time, tap_next_time(supply->tap)) : time;
    return time;
}

static Settled settled_behind_taps(const Rows *rows, Settled settled)
{
    for (size_t k = 0; rows->has_taps && k < rows->count; k++) {
        if (rows->supplies[k].tap)
            tap_unsettle(rows->supplies[k].tap, &settled);
    }
    return settled;
}

/* Joins what the taps have ready at this time, and the other signals of `values`, if any. */
static bool join_at(Rows *rows, double time, const double *values, Settled settled)
{
    bool is_complete = true;
    for (size_t k = 0; k < rows->count; k++) {
        Supply *supply = &rows->supplies[k];
        double value = values && !supply->tap ? values[supply->column] : absent_value();
        if (supply->tap && tap_next_time(supply->tap) == time)
            value = tap_take(supply->tap);
        else if (!is_absent(value))
            value = admit(supply, time, value, NULL);
        rows->picked[k] = value;
        is_complete &= !isnan(value);
    }
    return joiner_add(rows->joiner,
                      &(Point){time, rows->picked, settled_behind_taps(rows, settled)},
                      is_complete && codebook_has_only_numbers(rows->setup.book));
}

static bool join_tapped_before(Rows *rows, double end, Settled settled)
{
    bool has_room = true;
    for (double time = 0; rows->has_taps && (time = next_tapped_time(rows)) < end;) {
        settled_lower(&settled, end);
        has_room &= join_at(rows, time, NULL, settled);
    }
    return has_room;
}

static bool add_through_taps(Rows *rows, const Point *point)
{
    bool has_room = true, has_own = false;
    for (const Supply *supply = rows->supplies; supply < rows->supplies + rows->count; supply++) {
        has_room &= !supply->tap || tap_add(supply->tap, point);
        has_own |= !supply->tap;
    }
    if (has_own || rows->setup.config->hold) {
        has_room &= join_tapped_before(rows, point->time, point->settled);
        has_room &= join_at(rows, point->time, point->values, point->settled);
    }
    return join_tapped_before(rows, INFINITY, point->settled) && has_room;
}

bool rows_add(Rows *rows, const Point *point)
{
    bool is_usual = !rows->has_taps && codebook_has_only_numbers(rows->setup.book);
    for (size_t k = 0; is_usual && k < rows->count; k++) {
        rows->picked[k] = point->values[rows->supplies[k].column];
        is_usual = fabs(rows->picked[k]) <= DBL_MAX && !rows->supplies[k].was_bad;
    }
    bool has_room = is_usual         ? joiner_add(rows->joiner,
                                                  &(Point){point->time, rows->picked, point->settled}, true)
                    : rows->has_taps ? add_through_taps(rows, point)
                                     : join_at(rows, point->time, point->values, point->settled);
    return has_room || span_clip(rows->bounds, point->time) != point->time;
}

void rows_settle(Rows *rows, Settled settled)
{
    for (size_t k = 0; rows->has_taps && k < rows->count; k++) {
        if (rows->supplies[k].tap)
            joiner_settle(tap_joiner(rows->supplies[k].tap), settled);
    }
    join_tapped_before(rows, INFINITY, settled);
    joiner_settle(rows->joiner, settled_behind_taps(rows, settled));
}

static void join_all_tapped(Rows *rows)
{
    join_tapped_before(rows, INFINITY, joiner_settled(rows->joiner));
}

static void drain_taps(Rows *rows, bool ends)
{
    for (size_t k = 0; rows->has_taps && k < rows->count; k++) {
        if (rows->supplies[k].tap)
            tap_drain(rows->supplies[k].tap, ends);
    }
    join_all_tapped(rows);
}

Joining rows_pause(Rows *rows)
{
    drain_taps(rows, false);
    return joiner_joining(rows->joiner);
}

Joining rows_flush(Rows *rows)
{
    drain_taps(rows, true);
    return joiner_flush(rows->joiner);
}

void rows_give_up(Rows *rows, size_t signal, size_t input, double time)
{
    const Tap *tap = rows->supplies[signal].tap;
    joiner_give_up(tap ? tap_joiner(tap) : rows->joiner, tap ? input : signal, time);
    join_all_tapped(rows);
}

static bool is_in_hole(const Hole *hole, const DerivationInput *input)
{
    return !hole->signals || !is_absent(hole->signals[input->column]);
}

bool rows_feel(const Rows *rows, const Hole *hole)
{
    if (fmax(hole->from, hole->until) <= rows->bounds.from ||
        fmin(hole->from, hole->until) >= rows->bounds.until)
        return false;
    const Derivation *items = rows->setup.recipe->items;
    for (const Derivation *item = items; item < items + rows->count; item++) {
        for (size_t k = 0; k < item->count; k++) {
            if (is_in_hole(hole, &item->inputs[k]))
                return true;
        }
    }
    return !hole->signals;
}

static void cut_tap(const Tap *tap, const Derivation *derivation, const Hole *hole)
{
    for (size_t k = 0; k <= derivation->count; k++) {
        if (k < derivation->count ? is_in_hole(hole, &derivation->inputs[k]) : !hole->signals)
            joiner_cut(tap_joiner(tap), k, hole->from, hole->until);
    }
}

void rows_cut(Rows *rows, const Hole *hole)
{
    if (hole->cause == HOLE_SET_BACK) {
        rows_flush(rows);
        if (rows->gate)
            gate_begin(rows->gate, rows->bounds, true);
        return;
    }
    for (size_t k = 0; k < rows->count; k++) {
        const Derivation *derivation = &rows->setup.recipe->items[k];
        if (rows->supplies[k].tap)
            cut_tap(rows->supplies[k].tap, derivation, hole);
        else if (is_in_hole(hole, derivation->inputs))
            joiner_cut(rows->joiner, k, hole->from, hole->until);
    }
    if (!hole->signals)
        joiner_cut(rows->joiner, rows->count, hole->from, hole->until);
}

bool rows_are_over(const Rows *rows)
{
    return rows->gate && gate_is_over(rows->gate);
}
