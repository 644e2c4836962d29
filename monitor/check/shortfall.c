#include "shortfall.h"

/* Less than this is the rounding of a calendar stamp. */
static const double LEAST_STRETCH = 1e-6;

PRINTF_LIKE(5, 6)
static Shortfall *add(Shortfalls *found, ShortfallKind kind, SkoroSide side, bool is_grave,
                      const char *format, ...)
{
    found->count += found->count < MOST_SHORTFALLS;
    Shortfall *item = &found->items[found->count - 1];
    *item = (Shortfall){.kind = kind, .side = side, .is_grave = is_grave};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item->text, sizeof item->text, format, arguments);
    va_end(arguments);
    return item;
}

/* The times that a side has within the check's bounds, from the reference's epoch. */
static Span extent_of(const Review *review, SkoroSide side)
{
    const Run *run = review->runs[side];
    return span_shifted(run_extent(run), run->epoch - review->runs[SKORO_REFERENCE]->epoch);
}

static Span wanted_of(const Review *review, SkoroSide side)
{
    const Run *run = review->runs[side];
    return span_shifted(run_wanted_extent(run), run->epoch - review->runs[SKORO_REFERENCE]->epoch);
}

static double slack_of(const Review *review)
{
    return check_config_slack(review->config) * (1 + 1e-9) +
           4 * DBL_EPSILON * fabs(extent_of(review, SKORO_REFERENCE).until);
}

static void find_short_ends(Shortfalls *found, const Review *review, SkoroSide side)
{
    Span own = extent_of(review, side), other = wanted_of(review, !side);
    const Run *run = review->runs[side];
    double slack = slack_of(review);
    double allowed = slack + run_step_allowance(run);
    double late = own.from - other.from, early = other.until - own.until;
    if (late > slack)
        add(found, SHORT_START, side, late > allowed, "%s starts %s late", review->names[side],
            duration_rough_text(late).text);
    if (early > slack && !(side == SKORO_SYSTEM && review->is_modelled))
        add(found, SHORT_END, side, early > allowed, "%s ends %s early", review->names[side],
            duration_rough_text(early).text);
}

static void find_short_signals(Shortfalls *found, const Review *review, SkoroSide side)
{
    const Run *run = review->runs[side];
    Span own = {span_clip(run->bounds, run->heard.from), span_clip(run->bounds, run->heard.until)};
    const Names *names = &review->config->names;
    const char *signal =
        run->joining.laggard < names->count ? names->items[run->joining.laggard] : "when";
    if (review->runs[!side]->is_cut) {
        const Run *other = review->runs[!side];
        Span wanted = span_shifted(run_wanted_extent(other), other->epoch - run->epoch);
        own = (Span){fmax(own.from, wanted.from), fmin(own.until, wanted.until)};
    }
    double allowed = slack_of(review) + STEPS_ALLOWED * run->joining.longest_interval;
    if (run_has_losses(run) || own.from > own.until || run->heard.until < run->bounds.from ||
        run->heard.from > run->bounds.until)
        return;
    /* The monitor may have joined the first run while its topics trailed one another. */
    bool starts_late = run->joined.from - own.from > allowed,
         ends_early = own.until - run->joined.until > allowed;
    if (isnan(run->joined.from))
        add(found, SHORT_SIGNALS, side, true, "%s has no value for \"%s\" beside the other signals",
            review->names[side], signal)
            ->signal = signal;
    else if (starts_late || ends_early)
        add(found, SHORT_SIGNALS, side, ends_early || run->number > 1,
            "%s has values for all the signals only from t=%.14g to t=%.14g", review->names[side],
            run->epoch + run->joined.from, run->epoch + run->joined.until)
            ->signal = signal;
}

static bool note_condition_never_held(Shortfalls *found, const Review *review)
{
    const CheckConfig *config = review->config;
    const Run *const *runs = review->runs;
    for (SkoroSide side = 0; side < 2; side++) {
        if (runs[side]->is_cut && isinf(runs[side]->wanted.from))
            return add(found, SHORT_CONDITION, side, false,
                       "nothing was compared: \"%s\" never holds in %s%s",
                       text_excerpt(text_of(config->when[side])).text, review->names[side],
                       config->settle > 0 ? " for as long as `settle`" : "");
    }
    return runs[0]->has_condition && runs[1]->has_condition &&
           (runs[0]->is_cut || runs[1]->is_cut) &&
           add(found, SHORT_CONDITION, SKORO_SYSTEM, false,
               "nothing was compared: the two conditions never hold together");
}

static void note_nothing_compared(Shortfalls *found, const Review *review)
{
    Span spans[2];
    for (size_t side = 0; side < 2; side++)
        spans[side] = span_shifted(review->runs[side]->heard, review->runs[side]->epoch);
    bool are_apart = fmax(spans[0].from, spans[1].from) > fmin(spans[0].until, spans[1].until);
    add(found, SHORT_ALL, SKORO_SYSTEM, are_apart,
        "nothing was compared: %s runs from t=%.14g to %.14g and %s from %.14g to %.14g",
        review->names[0], spans[0].from, spans[0].until, review->names[1], spans[1].from,
        spans[1].until);
}

/* What the ledger has lost of the system, and what only the reference has, if that is more than
 * `allowed`. */
static LostTime find_lost_time(const Review *review, double allowed)
{
    const Run *reference = review->runs[SKORO_REFERENCE], *system = review->runs[SKORO_SYSTEM];
    LostTime lost = {0};
    if (!system) {
        lost_time_add(&lost, span_shifted(run_extent(reference), reference->epoch), LACK_SYSTEM);
        return lost;
    }
    const LostTime *booked = account_lost_time(system->account);
    for (const LostStretch *item = booked->items; item < booked->items + booked->count; item++)
        lost_time_add(&lost, span_shifted((Span){item->from, item->until}, system->epoch),
                      item->lack);
    if (!reference)
        return lost;
    Span wanted = span_shifted(run_wanted_extent(reference), reference->epoch),
         heard = span_shifted(run_extent(system), system->epoch);
    if (heard.from - wanted.from > allowed)
        lost_time_add(&lost, (Span){wanted.from, heard.from}, LACK_SYSTEM);
    if (wanted.until - heard.until > allowed && !review->is_modelled)
        lost_time_add(&lost, (Span){heard.until, wanted.until}, LACK_SYSTEM);
    return lost;
}

static void find_in_words(Shortfalls *found, const Review *review)
{
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = review->runs[side];
        const Names *losses = run ? account_losses(run->account) : &(Names){0};
        for (size_t k = 0; k < losses->count && k < MOST_SHORTFALLS / 3; k++)
            add(found, SHORT_LOSS, side, false, "%s", losses->items[k]);
        if (!run)
            add(found, SHORT_ALL, side, true, "nothing was compared: %s has no such run",
                review->names[side]);
    }
    if (!review->runs[0] || !review->runs[1])
        return;
    if (!review->has_compared && found->count == 0 && !note_condition_never_held(found, review))
        note_nothing_compared(found, review);
    for (SkoroSide side = 0; side < 2; side++) {
        if (review->has_compared)
            find_short_ends(found, review, side);
        find_short_signals(found, review, side);
    }
    /* Whatever the reason, what the ledger has lost was not compared. A slow signal may cost each
     * end of a run a slack and its own step, and the match's free end beside that. */
    const Run *const *runs = review->runs;
    double interval = fmax(runs[0]->joining.longest_interval, runs[1]->joining.longest_interval);
    double lost = account_coverage(runs[SKORO_SYSTEM]->account).lost;
    if (found->count == 0 &&
        lost > 2 * (2 * slack_of(review) + STEPS_ALLOWED * interval) * (1 + 1e-6) + 1e-9)
        add(found, SHORT_PART, SKORO_SYSTEM, false, "%s of %s could not be compared",
            duration_rough_text(lost).text, review->names[SKORO_SYSTEM]);
}

void shortfalls_find(Shortfalls *found, const Review *review)
{
    found->count = 0;
    find_in_words(found, review);
    /* Only a run that is whole has free ends. */
    found->lost = find_lost_time(review, found->count > 0 ? LEAST_STRETCH : INFINITY);
}

double runs_shared_time(const Review *review)
{
    if (!review->runs[0] || !review->runs[1])
        return NAN;
    Span a = extent_of(review, 0), b = extent_of(review, 1);
    return fmin(a.until, b.until) - fmax(a.from, b.from);
}

bool runs_have_partial_rows(const Review *review)
{
    for (size_t side = 0; review->runs[0] && review->runs[1] && side < 2; side++) {
        const Run *run = review->runs[side];
        Span heard = run_extent(run);
        if (run_has_losses(run) ||
            !(run->joined.from <= heard.from && run->joined.until >= heard.until))
            return true;
    }
    return false;
}

bool runs_are_level(const Review *review)
{
    Span a = extent_of(review, 0), b = extent_of(review, 1);
    const Run *const *runs = review->runs;
    double rows_apart =
        runs[1]->joined.from - runs[0]->joined.from + (runs[1]->epoch - runs[0]->epoch);
    double ends_apart = review->is_modelled ? b.until - a.until : fabs(a.until - b.until);
    return fmax(fabs(rows_apart), fmax(fabs(a.from - b.from), ends_apart)) <= slack_of(review) &&
           !run_has_losses(runs[0]) && !run_has_losses(runs[1]);
}
