#include "incomplete_reasons.h"

/* A shorter span is only the rounding of a calendar timestamp. */
static const double MIN_LOST_SPAN = 1e-6;

PRINTF_LIKE(5, 6)
static IncompleteReason *add(IncompleteReasons *found, IncompleteKind kind, SkoroSide side,
                             bool is_alarming, const char *format, ...)
{
    found->count += found->count < MAX_INCOMPLETE_REASONS;
    IncompleteReason *item = &found->items[found->count - 1];
    *item = (IncompleteReason){.kind = kind, .side = side, .is_alarming = is_alarming};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item->text, sizeof item->text, format, arguments);
    va_end(arguments);
    return item;
}

/* The times that a side has within the check's bounds, from the reference's epoch. */
static Span extent_of(const VerdictInput *input, SkoroSide side)
{
    const Run *run = input->runs[side];
    return span_shifted(run_extent(run), run->epoch - input->runs[SKORO_REFERENCE]->epoch);
}

static Span wanted_of(const VerdictInput *input, SkoroSide side)
{
    const Run *run = input->runs[side];
    return span_shifted(run_wanted_extent(run), run->epoch - input->runs[SKORO_REFERENCE]->epoch);
}

/* The check's `max_lag`, with room for the rounding of times as large as the run's. */
static double max_lag_of(const VerdictInput *input)
{
    return check_config_max_lag(input->config) * (1 + 1e-9) +
           4 * DBL_EPSILON * fabs(extent_of(input, SKORO_REFERENCE).until);
}

static void find_short_ends(IncompleteReasons *found, const VerdictInput *input, SkoroSide side)
{
    Span own = extent_of(input, side), other = wanted_of(input, !side);
    const Run *run = input->runs[side];
    double max_lag = max_lag_of(input);
    double allowed = max_lag + run_step_allowance(run);
    double late = own.from - other.from, early = other.until - own.until;
    if (late > max_lag)
        add(found, INCOMPLETE_START, side, late > allowed, "%s starts %s late",
            input->rules->names[side], duration_rough_text(late).text);
    if (early > max_lag && !(side == SKORO_SYSTEM && input->rules->reference_may_overshoot))
        add(found, INCOMPLETE_END, side, early > allowed, "%s ends %s early",
            input->rules->names[side], duration_rough_text(early).text);
}

static void find_short_signals(IncompleteReasons *found, const VerdictInput *input, SkoroSide side)
{
    const Run *run = input->runs[side];
    Span own = {span_clip(run->bounds, run->received.from),
                span_clip(run->bounds, run->received.until)};
    const Names *names = &input->config->names;
    const char *signal = run->join_stats.shortest_signal < names->count
                             ? names->items[run->join_stats.shortest_signal]
                             : "when";
    if (input->runs[!side]->has_exclusions) {
        const Run *other = input->runs[!side];
        Span wanted = span_shifted(run_wanted_extent(other), other->epoch - run->epoch);
        own = (Span){fmax(own.from, wanted.from), fmin(own.until, wanted.until)};
    }
    double allowed = max_lag_of(input) + STEPS_ALLOWED * run->join_stats.longest_interval;
    if (run_has_losses(run) || own.from > own.until || run->received.until < run->bounds.from ||
        run->received.from > run->bounds.until)
        return;
    /* The monitor may have joined the first run while its topics trailed one another. */
    bool starts_late = run->joined.from - own.from > allowed,
         ends_early = own.until - run->joined.until > allowed;
    if (isnan(run->joined.from))
        add(found, INCOMPLETE_SIGNALS, side, true,
            "%s has no value for \"%s\" at any time when the other signals have one",
            input->rules->names[side], signal)
            ->signal = signal;
    else if (starts_late || ends_early)
        add(found, INCOMPLETE_SIGNALS, side, ends_early || run->number > 1,
            "%s has values for all the signals only from t=%.14g to t=%.14g",
            input->rules->names[side], run->epoch + run->joined.from,
            run->epoch + run->joined.until)
            ->signal = signal;
}

static bool note_condition_never_held(IncompleteReasons *found, const VerdictInput *input)
{
    const CheckConfig *config = input->config;
    Run *const *runs = input->runs;
    for (SkoroSide side = 0; side < 2; side++) {
        if (runs[side]->has_exclusions && isinf(runs[side]->wanted.from))
            return add(found, INCOMPLETE_CONDITION, side, false,
                       "nothing was compared: \"%s\" never holds in %s%s",
                       text_excerpt(text_of(config->when[side])).text, input->rules->names[side],
                       config->settle > 0 ? " for as long as `settle`" : "");
    }
    return runs[0]->has_condition && runs[1]->has_condition &&
           (runs[0]->has_exclusions || runs[1]->has_exclusions) &&
           add(found, INCOMPLETE_CONDITION, SKORO_SYSTEM, false,
               "nothing was compared: the two conditions never hold together");
}

static void note_nothing_compared(IncompleteReasons *found, const VerdictInput *input)
{
    Span spans[2];
    for (size_t side = 0; side < 2; side++)
        spans[side] = span_shifted(input->runs[side]->received, input->runs[side]->epoch);
    bool are_apart = fmax(spans[0].from, spans[1].from) > fmin(spans[0].until, spans[1].until);
    add(found, INCOMPLETE_ALL, SKORO_SYSTEM, are_apart,
        "nothing was compared: %s runs from t=%.14g to %.14g and %s from %.14g to %.14g",
        input->rules->names[0], spans[0].from, spans[0].until, input->rules->names[1],
        spans[1].from, spans[1].until);
}

/* The system's lost spans, and the ends that only the reference has, if those are longer than
 * `allowed`. */
static LostTime find_lost_time(const VerdictInput *input, double allowed)
{
    const Run *reference = input->runs[SKORO_REFERENCE], *system = input->runs[SKORO_SYSTEM];
    LostTime lost = {0};
    if (!system) {
        lost_time_add(&lost, span_shifted(run_extent(reference), reference->epoch), LOSS_OF_SYSTEM);
        return lost;
    }
    const LostTime *recorded = run_coverage_lost_time(system->coverage);
    for (const LostSpan *item = recorded->items; item < recorded->items + recorded->count; item++)
        lost_time_add(&lost, span_shifted((Span){item->from, item->until}, system->epoch),
                      item->cause);
    if (!reference)
        return lost;
    Span wanted = span_shifted(run_wanted_extent(reference), reference->epoch),
         received = span_shifted(run_extent(system), system->epoch);
    if (received.from - wanted.from > allowed)
        lost_time_add(&lost, (Span){wanted.from, received.from}, LOSS_OF_SYSTEM);
    if (wanted.until - received.until > allowed && !input->rules->reference_may_overshoot)
        lost_time_add(&lost, (Span){received.until, wanted.until}, LOSS_OF_SYSTEM);
    return lost;
}

static void find_reasons(IncompleteReasons *found, const VerdictInput *input)
{
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = input->runs[side];
        const Names *losses = run ? run_coverage_losses(run->coverage) : &(Names){0};
        for (size_t k = 0; k < losses->count && k < MAX_INCOMPLETE_REASONS / 3; k++)
            add(found, INCOMPLETE_LOSS, side, false, "%s", losses->items[k]);
        if (!run)
            add(found, INCOMPLETE_ALL, side, true, "nothing was compared: %s has no such run",
                input->rules->names[side]);
    }
    if (!input->runs[0] || !input->runs[1])
        return;
    if (!input->has_compared && found->count == 0 && !note_condition_never_held(found, input))
        note_nothing_compared(found, input);
    for (SkoroSide side = 0; side < 2; side++) {
        if (input->has_compared)
            find_short_ends(found, input, side);
        find_short_signals(found, input, side);
    }
    /* Lost time makes a run incomplete even if no reason explains it. But at each end of a run, a
     * slow signal may cost a time tolerance and its own step, and the match's free end another
     * tolerance. */
    Run *const *runs = input->runs;
    double interval =
        fmax(runs[0]->join_stats.longest_interval, runs[1]->join_stats.longest_interval);
    double lost = run_coverage_total(runs[SKORO_SYSTEM]->coverage).lost;
    if (found->count == 0 &&
        lost > 2 * (2 * max_lag_of(input) + STEPS_ALLOWED * interval) * (1 + 1e-6) + 1e-9)
        add(found, INCOMPLETE_PART, SKORO_SYSTEM, false, "%s of %s could not be compared",
            duration_rough_text(lost).text, input->rules->names[SKORO_SYSTEM]);
}

void incomplete_reasons_find(IncompleteReasons *found, const VerdictInput *input)
{
    found->count = 0;
    find_reasons(found, input);
    /* The ends of a run may differ by a time tolerance only if nothing else is missing. */
    found->lost = find_lost_time(input, found->count > 0 ? MIN_LOST_SPAN : INFINITY);
}

double runs_shared_time(const VerdictInput *input)
{
    if (!input->runs[0] || !input->runs[1])
        return NAN;
    Span a = extent_of(input, 0), b = extent_of(input, 1);
    return fmin(a.until, b.until) - fmax(a.from, b.from);
}

bool runs_have_partial_rows(const VerdictInput *input)
{
    for (size_t side = 0; input->runs[0] && input->runs[1] && side < 2; side++) {
        const Run *run = input->runs[side];
        Span received = run_extent(run);
        if (run_has_losses(run) ||
            !(run->joined.from <= received.from && run->joined.until >= received.until))
            return true;
    }
    return false;
}

bool runs_are_aligned(const VerdictInput *input)
{
    Span a = extent_of(input, 0), b = extent_of(input, 1);
    Run *const *runs = input->runs;
    double rows_apart =
        runs[1]->joined.from - runs[0]->joined.from + (runs[1]->epoch - runs[0]->epoch);
    double ends_apart =
        input->rules->reference_may_overshoot ? b.until - a.until : fabs(a.until - b.until);
    return fmax(fabs(rows_apart), fmax(fabs(a.from - b.from), ends_apart)) <= max_lag_of(input) &&
           !run_has_losses(runs[0]) && !run_has_losses(runs[1]);
}
