#include "resampler.h"

#include "adapters/base/memory.h"
#include "derived_signal.h"

/* Where one of the check's signals, or its condition, comes from. */
typedef struct {
    Resampler *resampler;
    DerivedSignal *derived; /* null if the signal is taken as it comes */
    bool was_bad;           /* its last sample could not be compared */
    double state, state_at; /* its last state, and the time of that in this run or NaN */
} SignalSource;

struct Resampler {
    ResamplerSetup setup;
    size_t count;
    SignalSource *sources;
    size_t *columns;           /* of the stream, for each source that is not derived */
    bool has_columns_in_order; /* source k has column k */
    bool has_derived;
    double *picked; /* room for the values of one point */
    Joiner *joiner;
    Gate *gate; /* null if every row is wanted */
    Span bounds;
    Validity validity;
    bool has_known_condition; /* some row of this run has had one */
};

static bool is_condition(const Resampler *resampler, size_t signal)
{
    return signal == resampler->setup.config->names.count;
}

static double encode(SignalSource *source, size_t signal, double time, double value)
{
    const ResamplerSetup *setup = &source->resampler->setup;
    if (isfinite(value) && state_levels_has_only_numbers(setup->state_levels))
        return value;
    bool held_states = state_levels_holds_states(setup->state_levels, signal);
    double number = state_levels_encode(setup->state_levels, setup->side, signal, value);
    if (is_state(value) && !isnan(number)) {
        source->state = value;
        source->state_at = time;
    } else if (held_states && !state_levels_holds_states(setup->state_levels, signal) &&
               setup->refute_states) {
        setup->refute_states(setup->context, signal);
    }
    return number;
}

/* Returns the number that is compared for a value, or NaN after reporting it as bad. */
static double admit(void *context, double time, double value, const DerivationInput *refused)
{
    SignalSource *source = context;
    Resampler *resampler = source->resampler;
    size_t signal = (size_t)(source - resampler->sources);
    double number = NAN;
    if (!refused && (isfinite(value) || is_state(value)))
        number = is_condition(resampler, signal) ? value != 0 : encode(source, signal, time, value);
    if (isnan(number) && resampler->setup.refuse && span_clip(resampler->bounds, time) == time &&
        time > resampler->validity.lead_in_until)
        resampler->setup.refuse(
            resampler->setup.context,
            &(BadValue){signal, refused ? refused->name : NULL, time, value, source->was_bad});
    source->was_bad = isnan(number) && time > resampler->validity.lead_in_until;
    return number;
}

/* The kind of a row, judged by the check's signals alone. */
static RowKind kind_without_condition(const double *values, size_t signals)
{
    size_t lacking = 0;
    for (size_t k = 0; k < signals; k++)
        lacking += isnan(values[k]) != 0;
    return lacking == 0 ? ROW_WHOLE : lacking < signals ? ROW_PARTIAL : ROW_BLANK;
}

/* A condition is interpolated like any signal. So between two samples it holds only if it holds at
 * both. */
static void take_row(void *context, double time, const double *values, RowKind kind)
{
    Resampler *resampler = context;
    Validity *validity = &resampler->validity;
    size_t signals = resampler->setup.config->names.count;
    if (!resampler->gate) {
        resampler->setup.emit(resampler->setup.context, time, values, kind);
    } else if (time <= validity->lead_in_until) {
        gate_take_context(resampler->gate, time, values);
    } else if (!validity->has_condition) {
        gate_take(resampler->gate, time, values, kind, 1, false);
    } else {
        validity_drop_before(validity, time);
        double nearest = resampler->has_known_condition ? validity->last : validity->first;
        resampler->has_known_condition |= !isnan(values[signals]);
        gate_take(resampler->gate, time, values,
                  kind == ROW_WHOLE ? kind : kind_without_condition(values, signals),
                  values[signals], nearest == 1);
    }
}

static void report_input_dropout(void *context, const Dropout *dropout)
{
    const SignalSource *source = context;
    const ResamplerSetup *setup = &source->resampler->setup;
    Dropout own = *dropout;
    own.signal = (size_t)(source - source->resampler->sources);
    joiner_note_gap(source->resampler->joiner, own.signal, own.span.until);
    Span bounds = source->resampler->bounds;
    if (setup->report_dropout && own.span.until > bounds.from && own.span.from < bounds.until)
        setup->report_dropout(setup->context, &own,
                              setup->inputs->items[own.signal].inputs[dropout->signal].name);
}

static void report_dropout(void *context, const Dropout *dropout)
{
    Resampler *resampler = context;
    Dropout own = *dropout;
    own.signal = 0;
    if (resampler->setup.inputs->items[dropout->signal].count > 0)
        report_input_dropout(&resampler->sources[dropout->signal], &own);
}

static DropoutLimits dropout_limits_of(const ResamplerSetup *setup)
{
    /* A model is stepped at whatever times skoro chooses. */
    return (DropoutLimits){setup->stream->model.path ? INFINITY
                                                     : check_config_max_lag(setup->config),
                           setup->stream->max_gap};
}

static Validity *validity_of(Resampler *resampler)
{
    bool is_needed = resampler->validity.has_condition || resampler->setup.stream->trigger;
    return is_needed ? &resampler->validity : NULL;
}

static DerivedSignal *create_derived(Resampler *resampler, size_t signal)
{
    const CheckConfig *config = resampler->setup.config;
    const Derivation *derivation = &resampler->setup.inputs->items[signal];
    /* Inputs that are states or feed a condition are held, since a line between two modes would
     * pass through others. */
    DerivedSignalSetup setup = {derivation,
                                config->hold || derivation->has_text ||
                                    is_condition(resampler, signal),
                                .limit = resampler->setup.limit,
                                .validity = validity_of(resampler),
                                .is_condition = is_condition(resampler, signal),
                                .dropout_limits = dropout_limits_of(&resampler->setup),
                                .may_vary_step = resampler->setup.side == SKORO_REFERENCE,
                                .admit = admit,
                                .report_dropout = report_input_dropout,
                                .context = &resampler->sources[signal]};
    if (!setup.is_condition) {
        setup.smooth = config->traits[signal].smooth;
        setup.wrap = config->signals[signal].wrap;
        setup.state_levels = resampler->setup.state_levels;
        setup.signal = signal;
    }
    return derivation->is_formula || setup.smooth > 0 || setup.is_condition
               ? derived_signal_create(&setup)
               : NULL;
}

Resampler *resampler_create(const ResamplerSetup *setup)
{
    const CheckConfig *config = setup->config;
    size_t count = setup->inputs->count;
    bool has_condition = count > config->names.count;
    Resampler *resampler = allocate(1, sizeof *resampler);
    *resampler =
        (Resampler){*setup,
                    count,
                    allocate(count, sizeof(SignalSource)),
                    allocate(count, sizeof(size_t)),
                    .has_columns_in_order = true,
                    .picked = allocate(count, sizeof(double)),
                    .validity = {has_condition, config->hold, .invalid.spans.limit = setup->limit}};
    validity_begin(&resampler->validity);
    JoinedSignal *traits = allocate(count, sizeof *traits);
    for (size_t k = 0; k < count; k++) {
        const DerivationInput *input = setup->inputs->items[k].inputs;
        DerivedSignal *derived = create_derived(resampler, k);
        resampler->sources[k] = (SignalSource){resampler, .derived = derived};
        resampler->columns[k] = derived ? 0 : input->column;
        resampler->has_columns_in_order &= resampler->columns[k] == k;
        resampler->has_derived |= derived != NULL;
        traits[k] = (JoinedSignal){!derived && input->on_change, false, derived != NULL};
    }
    if (!isnan(config->from) || !isnan(config->until) || validity_of(resampler))
        resampler->gate =
            gate_create(&(GateSetup){config, has_condition ? config->settle : 0, setup->limit,
                                     setup->emit, setup->exclude, setup->context});
    resampler->joiner = joiner_create(
        &(JoinerSetup){count, traits, config->hold, setup->limit, config, setup->state_levels,
                       validity_of(resampler), dropout_limits_of(setup),
                       setup->side == SKORO_REFERENCE, take_row, report_dropout, resampler});
    free(traits);
    return resampler;
}

void resampler_destroy(Resampler *resampler)
{
    if (!resampler)
        return;
    for (size_t k = 0; k < resampler->count; k++)
        derived_signal_destroy(resampler->sources[k].derived);
    joiner_destroy(resampler->joiner);
    gate_destroy(resampler->gate);
    validity_free(&resampler->validity);
    free(resampler->sources);
    free(resampler->columns);
    free(resampler->picked);
    free(resampler);
}

/* Against calendar timestamps, a bound such as 2s can only mean the time since the run began. */
static double bound_in_run(double bound, double epoch, double first, double otherwise)
{
    if (isnan(bound))
        return otherwise;
    bool is_relative = time_unit_of_unix_time(epoch) == 1 && bound < epoch / 10;
    return is_relative ? first + bound : bound - epoch;
}

static void begin(Resampler *resampler, bool follows_loss)
{
    validity_begin(&resampler->validity);
    resampler->has_known_condition = false;
    if (resampler->gate)
        gate_begin(resampler->gate, resampler->bounds, follows_loss);
}

Span resampler_begin_run(Resampler *resampler, double epoch, double first, bool follows_loss)
{
    const CheckConfig *config = resampler->setup.config;
    resampler->bounds = (Span){bound_in_run(config->from, epoch, first, -INFINITY),
                               bound_in_run(config->until, epoch, first, INFINITY)};
    begin(resampler, follows_loss);
    for (size_t k = 0; k < resampler->count; k++)
        resampler->sources[k].state_at = NAN;
    return resampler->bounds;
}

static double next_derived_time(const Resampler *resampler)
{
    double time = INFINITY;
    for (const SignalSource *source = resampler->sources;
         source < resampler->sources + resampler->count; source++)
        time = source->derived ? fmin(time, derived_signal_next_time(source->derived)) : time;
    return time;
}

static Watermark watermark_after_derived(const Resampler *resampler, Watermark watermark)
{
    for (size_t k = 0; resampler->has_derived && k < resampler->count; k++) {
        if (resampler->sources[k].derived)
            derived_signal_lower_watermark(resampler->sources[k].derived, &watermark);
    }
    return watermark;
}

/* Joins the derived samples that are ready at this time, and the other signals from `values`, which
 * may be null. */
static bool join_at(Resampler *resampler, double time, const double *values, Watermark watermark)
{
    bool is_complete = true;
    for (size_t k = 0; k < resampler->count; k++) {
        SignalSource *source = &resampler->sources[k];
        double value = values && !source->derived ? values[resampler->columns[k]] : absent_value();
        if (source->derived && derived_signal_next_time(source->derived) == time)
            value = derived_signal_take(source->derived);
        else if (!is_absent(value))
            value = admit(source, time, value, NULL);
        resampler->picked[k] = value;
        is_complete &= !isnan(value);
    }
    return joiner_add(
        resampler->joiner,
        &(Point){time, resampler->picked, watermark_after_derived(resampler, watermark)},
        is_complete && state_levels_has_only_numbers(resampler->setup.state_levels));
}

static bool join_derived_before(Resampler *resampler, double end, Watermark watermark)
{
    bool has_room = true;
    for (double time = 0; resampler->has_derived && (time = next_derived_time(resampler)) < end;) {
        watermark_lower(&watermark, end);
        has_room &= join_at(resampler, time, NULL, watermark);
    }
    return has_room;
}

static bool add_with_derived(Resampler *resampler, const Point *point)
{
    bool has_room = true, has_direct = false;
    /* The condition comes first, since the other signals wait for it. */
    for (const SignalSource *source = resampler->sources + resampler->count;
         source-- > resampler->sources;) {
        has_room &= !source->derived || derived_signal_add(source->derived, point);
        has_direct |= !source->derived;
    }
    if (has_direct || resampler->setup.config->hold) {
        has_room &= join_derived_before(resampler, point->time, point->watermark);
        has_room &= join_at(resampler, point->time, point->values, point->watermark);
    }
    return join_derived_before(resampler, INFINITY, point->watermark) && has_room;
}

/* The compiler turns this into vectors, which it does not do for isfinite. */
static bool are_finite(const double *values, size_t count)
{
    static const uint64_t EXPONENT = UINT64_C(0x7FF) << 52, LAST_BIT = UINT64_C(1) << 52;
    uint64_t carries = 0;
    for (size_t k = 0; k < count; k++)
        carries |= (bits_of(values[k]) & EXPONENT) + LAST_BIT;
    return carries >> 63 == 0;
}

/* Copies the check's signals from the first points, and returns how many of them have only finite
 * numbers. */
static size_t pick_numbers(const Resampler *resampler, const PointBlock *points, size_t count,
                           double *restrict rows)
{
    size_t signals = resampler->count, finite = 0;
    if (resampler->has_columns_in_order && (points->width == signals || count == 1)) {
        memcpy(rows, points->values, count * signals * sizeof *rows);
    } else {
        for (size_t k = 0; k < signals; k++) {
            for (size_t row = 0; row < count; row++)
                rows[row * signals + k] =
                    points->values[row * points->width + resampler->columns[k]];
        }
    }
    if (are_finite(rows, count * signals))
        return count;
    while (are_finite(rows + finite * signals, signals))
        finite++;
    return finite;
}

size_t resampler_count_passing(const Resampler *resampler, const PointBlock *points, size_t count,
                               double *rows)
{
    if (count == 0 || resampler->has_derived ||
        points->times[0] <= resampler->validity.lead_in_until ||
        !state_levels_has_only_numbers(resampler->setup.state_levels))
        return 0;
    count = joiner_count_passing(resampler->joiner, points->times, count);
    if (resampler->gate)
        count = gate_count_passing(resampler->gate, points->times, count);
    return pick_numbers(resampler, points, count, rows);
}

void resampler_pass(Resampler *resampler, SkoroTrace rows, Watermark watermark)
{
    joiner_pass(resampler->joiner, rows, watermark);
    if (resampler->gate)
        gate_pass(resampler->gate, rows);
}

bool resampler_add(Resampler *resampler, const Point *point)
{
    bool has_room = resampler->has_derived
                        ? add_with_derived(resampler, point)
                        : join_at(resampler, point->time, point->values, point->watermark);
    return has_room || span_clip(resampler->bounds, point->time) != point->time;
}

void resampler_add_lead_in(Resampler *resampler, const Point *point)
{
    Validity *validity = &resampler->validity;
    validity->lead_in_until = fmax(validity->lead_in_until, point->time);
    resampler_add(resampler, point);
}

void resampler_set_watermark(Resampler *resampler, Watermark watermark)
{
    for (size_t k = resampler->count; resampler->has_derived && k-- > 0;) {
        if (resampler->sources[k].derived)
            joiner_set_watermark(derived_signal_joiner(resampler->sources[k].derived), watermark);
    }
    join_derived_before(resampler, INFINITY, watermark);
    joiner_set_watermark(resampler->joiner, watermark_after_derived(resampler, watermark));
}

static void join_all_derived(Resampler *resampler)
{
    join_derived_before(resampler, INFINITY, joiner_watermark(resampler->joiner));
}

static void drain(Resampler *resampler, SignalPresence *presence, bool ends)
{
    /* The condition comes first, so that all it can still say is known to the other signals. */
    for (size_t k = resampler->count; resampler->has_derived && k-- > 0;) {
        if (resampler->sources[k].derived)
            derived_signal_drain(resampler->sources[k].derived, ends);
        resampler->validity.is_final = true;
    }
    join_all_derived(resampler);
    joiner_drain(resampler->joiner, presence);
    resampler->validity.is_final = false;
}

void resampler_drain(Resampler *resampler, SignalPresence *presence)
{
    drain(resampler, presence, false);
}

void resampler_flush(Resampler *resampler, SignalPresence *presence)
{
    drain(resampler, presence, true);
    joiner_reset(resampler->joiner);
}

BadValue resampler_erase_states(Resampler *resampler, size_t signal)
{
    const SignalSource *source = &resampler->sources[signal];
    if (source->derived)
        derived_signal_erase(source->derived);
    joiner_erase(resampler->joiner, signal);
    if (resampler->gate)
        gate_erase(resampler->gate, signal);
    return (BadValue){signal, NULL, source->state_at, source->state, false};
}

void resampler_stop_waiting(Resampler *resampler, size_t signal, size_t input, double time)
{
    const DerivedSignal *derived = resampler->sources[signal].derived;
    joiner_stop_waiting(derived ? derived_signal_joiner(derived) : resampler->joiner,
                        derived ? input : signal, time);
    join_all_derived(resampler);
}

static bool is_in_gap(const Gap *gap, const DerivationInput *input)
{
    return !gap->signals || !is_absent(gap->signals[input->column]);
}

static bool has_input_in_gap(const Gap *gap, const Derivation *derivation)
{
    for (size_t k = 0; k < derivation->count; k++) {
        if (is_in_gap(gap, &derivation->inputs[k]))
            return true;
    }
    return !gap->signals;
}

bool resampler_reads_gap(const Resampler *resampler, const Gap *gap)
{
    if (fmax(gap->from, gap->until) <= resampler->bounds.from ||
        fmin(gap->from, gap->until) >= resampler->bounds.until)
        return false;
    const Derivation *items = resampler->setup.inputs->items;
    for (const Derivation *item = items; item < items + resampler->count; item++) {
        if (has_input_in_gap(gap, item))
            return true;
    }
    return !gap->signals;
}

static void cut_derived(const DerivedSignal *derived, const Derivation *derivation, const Gap *gap)
{
    for (size_t k = 0; k <= derivation->count; k++) {
        if (k < derivation->count ? is_in_gap(gap, &derivation->inputs[k]) : !gap->signals)
            joiner_cut(derived_signal_joiner(derived), k, gap->from, gap->until);
    }
}

void resampler_cut(Resampler *resampler, const Gap *gap)
{
    if (gap->cause == GAP_CLOCK_BACK) {
        resampler_flush(resampler, NULL);
        begin(resampler, true);
        return;
    }
    for (size_t k = 0; k < resampler->count; k++) {
        const Derivation *derivation = &resampler->setup.inputs->items[k];
        if (has_input_in_gap(gap, derivation))
            joiner_note_gap(resampler->joiner, k, gap->until);
        if (resampler->sources[k].derived)
            cut_derived(resampler->sources[k].derived, derivation, gap);
        else if (is_in_gap(gap, derivation->inputs))
            joiner_cut(resampler->joiner, k, gap->from, gap->until);
    }
    if (!gap->signals)
        joiner_cut(resampler->joiner, resampler->count, gap->from, gap->until);
}

bool resampler_is_over(const Resampler *resampler)
{
    return resampler->gate && gate_is_over(resampler->gate);
}
