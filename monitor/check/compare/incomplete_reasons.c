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

/* How long both runs were received, within the check's bounds. */
static double shared_time(const VerdictInput *input)
{
    Span a = extent_of(input, 0), b = extent_of(input, 1);
    return fmin(a.until, b.until) - fmax(a.from, b.from);
}

/* In captures of equal length, the side whose trigger came later ends that much earlier. That is no
 * fault, as long as most of the longer run is compared. */
static bool is_shortened_by_trigger(const VerdictInput *input, SkoroSide side)
{
    /* The ends of a capture are those of its fastest signal. */
    double step = INFINITY;
    for (size_t k = 0; k < input->config->names.count; k++)
        step = fmin(step, run_signal_allowance(input->runs[side], k));
    double later = input->runs[side]->waited - input->runs[!side]->waited,
           shorter = extent_of(input, !side).until - extent_of(input, side).until;
    /* The check's `until` may hide some of the difference. */
    const Run *own = input->runs[side], *other = input->runs[!side];
    double received_shorter = fmax(other->received.until, other->known_end) -
                              fmax(own->received.until, own->known_end) +
                              (other->epoch - own->epoch);
    return later > 0 && fabs(received_shorter - later) <= max_lag_of(input) + step &&
           shorter <= shared_time(input);
}

/* By how much a side's ends may differ from the other's without an alarm. */
static double allowance_of(const VerdictInput *input, SkoroSide side)
{
    return max_lag_of(input) + run_step_allowance(input->runs[side]);
}

bool run_ends_early(const VerdictInput *input, SkoroSide side)
{
    return wanted_of(input, !side).until - extent_of(input, side).until > max_lag_of(input) &&
           !is_shortened_by_trigger(input, side) &&
           !(side == SKORO_SYSTEM && input->rules->reference_may_overshoot);
}

static void find_short_ends(IncompleteReasons *found, const VerdictInput *input, SkoroSide side)
{
    Span own = extent_of(input, side), other = wanted_of(input, !side);
    double allowed = allowance_of(input, side);
    double late = own.from - other.from, early = other.until - own.until;
    if (late > max_lag_of(input))
        add(found, INCOMPLETE_START, side, late > allowed, "%s starts %s late",
            input->rules->names[side], duration_rough_text(late).text);
    if (run_ends_early(input, side))
        add(found, INCOMPLETE_END, side, early > allowed, "%s ends %s early",
            input->rules->names[side], duration_rough_text(early).text);
}

/* The times at which the side should have had values of the signal: where it was received, both
 * conditions want it, and the other side has the signal too. They count from its own epoch. */
static Span expected_span(const VerdictInput *input, SkoroSide side, size_t signal)
{
    const Run *run = input->runs[side], *other = input->runs[!side];
    double shift = other->epoch - run->epoch;
    Span span = {span_clip(run->bounds, run->received.from),
                 span_clip(run->bounds, run->received.until)};
    if (run->has_exclusions && signal < input->config->names.count)
        span = span_intersection(span, run_wanted_extent(run));
    if (other->has_exclusions)
        span = span_intersection(span, span_shifted(run_wanted_extent(other), shift));
    Span theirs = other->presence[signal].span;
    /* A signal that neither side ever has was not compared, which is no pass. */
    if ((signal < input->config->names.count || other->has_condition) &&
        theirs.from <= theirs.until)
        span = span_intersection(
            span, span_shifted(span_widened(theirs, run_signal_allowance(other, signal)), shift));
    return span;
}

static bool find_short_signal(IncompleteReasons *found, const VerdictInput *input, SkoroSide side,
                              size_t signal)
{
    const Run *run = input->runs[side];
    const Names *names = &input->config->names;
    const char *name = signal < names->count ? names->items[signal] : "when";
    Span expected = expected_span(input, side, signal), present = run->presence[signal].span;
    /* What came before a takeover is known only for the rows as a whole. */
    if (run->inherited.points > 0)
        present = (Span){fmin(present.from, run->joined.from),
                         fmax(present.until, run->inherited.joined.until)};
    double allowed = max_lag_of(input) + run_signal_allowance(run, signal);
    bool starts_late = present.from - expected.from > allowed,
         ends_early = expected.until - present.until > allowed;
    if (expected.from > expected.until || !(starts_late || ends_early))
        return false;
    /* The monitor may have joined the first run while its topics trailed one another. */
    IncompleteReason *reason =
        present.from > present.until
            ? add(found, INCOMPLETE_SIGNALS, side, true, "%s has no value for \"%s\"",
                  input->rules->names[side], name)
            : add(found, INCOMPLETE_SIGNALS, side, ends_early || run->number > 1,
                  "%s has values for \"%s\" only from t=%.14g to t=%.14g",
                  input->rules->names[side], name, run->epoch + present.from,
                  run->epoch + present.until);
    reason->signal = name;
    return true;
}

static void find_short_signals(IncompleteReasons *found, const VerdictInput *input, SkoroSide side)
{
    const Run *run = input->runs[side];
    if (run_has_losses(run) || run->received.until < run->bounds.from ||
        run->received.from > run->bounds.until)
        return;
    size_t count = input->config->names.count + run->has_condition;
    for (size_t k = 0; k < count && !find_short_signal(found, input, side, k); k++)
        continue;
}

/* Such a filter flattens both sides, so that nearly anything would conform. */
static void find_long_filter(IncompleteReasons *found, const VerdictInput *input)
{
    const CheckConfig *config = input->config;
    double length = runs_longer_length(input->runs[0], input->runs[1]);
    for (size_t k = 0; input->has_compared && k < config->names.count; k++) {
        if (config->traits[k].smooth > 0 && config->traits[k].smooth >= length) {
            add(found, INCOMPLETE_FILTER, SKORO_SYSTEM, true,
                "\"%s\" is smoothed over %s and the run lasts %s, so nearly anything would "
                "conform; give `smooth` with its unit, such as 5ms",
                config->names.items[k], duration_rough_text(config->traits[k].smooth).text,
                duration_rough_text(length).text)
                ->signal = config->names.items[k];
            return;
        }
    }
}

static void note_long_shift(IncompleteReasons *found, const VerdictInput *input)
{
    const char *name = input->config->names.items[input->long_shift.signal];
    add(found, INCOMPLETE_SHIFT, SKORO_SYSTEM, true,
        "\"%s\" conforms only if it is shifted by over %s in a run that lasts %s, and under a time "
        "tolerance of %s no delay could fail; give a shorter one, with its unit, such as 20ms",
        name, duration_rough_text(input->long_shift.limit).text,
        duration_rough_text(runs_longer_length(input->runs[0], input->runs[1])).text,
        duration_rough_text(check_config_max_lag(input->config)).text)
        ->signal = name;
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
    if ((!runs[0]->has_exclusions && !runs[1]->has_exclusions) || shared_time(input) < 0)
        return false;
    return add(found, INCOMPLETE_CONDITION, SKORO_SYSTEM, false, "nothing was compared: %s",
               runs[0]->has_condition && runs[1]->has_condition
                   ? "the two conditions never hold together, or not while every signal has a value"
                   : "a signal has too few samples where `when` holds, and the others do not "
                     "count; check a slow signal without `when`");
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

static void find_reasons(IncompleteReasons *found, const VerdictInput *input,
                         const char *why_unmatched)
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
    bool has_loss = found->count > 0;
    if (!input->has_compared && found->count == 0 && !note_condition_never_held(found, input))
        note_nothing_compared(found, input);
    for (SkoroSide side = 0; side < 2; side++) {
        if (input->has_compared)
            find_short_ends(found, input, side);
        find_short_signals(found, input, side);
    }
    find_long_filter(found, input);
    const UnmatchedSample *unmatched = input->unmatched;
    /* Any other reason is the likely cause of an unmatched sample. */
    bool is_outside = unmatched && unmatched->place == UNMATCHED_OUTSIDE;
    if (unmatched && (found->count == 0 || !(is_outside || has_loss)))
        add(found, is_outside ? INCOMPLETE_OUTSIDE : INCOMPLETE_UNMATCHED, unmatched->side,
            found->count == 0, "%s", why_unmatched)
            ->signal = input->config->names.items[unmatched->signal];
    if (found->count == 0 && input->long_shift.signal != SIZE_MAX)
        note_long_shift(found, input);
}

void incomplete_reasons_find(IncompleteReasons *found, const VerdictInput *input,
                             const char *why_unmatched)
{
    found->count = 0;
    find_reasons(found, input, why_unmatched);
    /* The ends of a run may differ by a time tolerance only if nothing else is missing. */
    found->lost = find_lost_time(input, found->count > 0 ? MIN_LOST_SPAN : INFINITY);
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
