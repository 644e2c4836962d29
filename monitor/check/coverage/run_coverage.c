#include "run_coverage.h"

#include <string.h>

#include "adapters/base/memory.h"

/* The result has the cause of its longer part, unless either part lost samples. */
static LostSpan merged(LostSpan a, LostSpan b)
{
    LossCause cause = a.until - a.from > b.until - b.from ? a.cause : b.cause;
    return (LostSpan){fmin(a.from, b.from), fmax(a.until, b.until),
                      a.cause == LOSS_OF_SAMPLES || b.cause == LOSS_OF_SAMPLES ? LOSS_OF_SAMPLES
                                                                               : cause};
}

double lost_time_add(LostTime *lost, Span span, LossCause cause)
{
    if (!(span.until > span.from))
        return 0;
    LostSpan added = {span.from, span.until, cause}, all[MAX_LOST_SPANS + 1];
    const LostSpan *item = lost->items, *end = item + lost->count;
    double seconds = span.until - span.from;
    size_t count = 0;
    while (item < end && item->until < span.from)
        all[count++] = *item++;
    for (; item < end && item->from <= span.until; item++) {
        seconds -= fmin(item->until, span.until) - fmax(item->from, span.from);
        added = merged(added, *item);
    }
    all[count++] = added;
    while (item < end)
        all[count++] = *item++;
    size_t surplus = count > MAX_LOST_SPANS;
    all[surplus] = merged(all[0], all[surplus]);
    lost->count = count - surplus;
    memcpy(lost->items, all + surplus, lost->count * sizeof *all);
    return fmax(0, seconds);
}

enum { MAX_MESSAGES = 8 };

/* Shifting a time from one epoch to another and back is not exact. */
static const double ROUNDING = 1e-9;

struct RunCoverage {
    CoverageTotals *totals;
    Span bounds;
    double first;          /* where the stream began, or the last excluded span ended */
    double received_until; /* how far the stream has got */
    double pending_from;   /* the time before this has been counted */
    bool is_set_back;
    Coverage sums;
    LostTime lost;
    Names messages;
    unsigned reasons; /* a bit for each AlarmReason that has been listed */
};

RunCoverage *run_coverage_create(CoverageTotals *totals)
{
    RunCoverage *coverage = allocate(1, sizeof *coverage);
    coverage->totals = totals;
    return coverage;
}

void run_coverage_destroy(RunCoverage *coverage)
{
    if (!coverage)
        return;
    names_free(&coverage->messages);
    free(coverage);
}

void run_coverage_open(RunCoverage *coverage, Span bounds, double first)
{
    coverage->bounds = bounds;
    coverage->first = coverage->received_until = first;
    coverage->pending_from = span_clip(bounds, first);
}

static void add_to(Coverage *sums, Coverage change)
{
    sums->compared += change.compared;
    sums->excluded += change.excluded;
    sums->lost += change.lost;
    sums->pending += change.pending;
}

static void add_change(RunCoverage *coverage, Coverage change)
{
    add_to(&coverage->totals->sums, change);
    add_to(&coverage->sums, change);
}

static double within_bounds(const RunCoverage *coverage, double from, double until)
{
    return span_clip(coverage->bounds, until) - span_clip(coverage->bounds, from);
}

void run_coverage_receive(RunCoverage *coverage, double time)
{
    if (!(time > coverage->received_until))
        return;
    double wanted = within_bounds(coverage, coverage->received_until, time);
    add_change(coverage,
               (Coverage){.excluded = time - coverage->received_until - wanted, .pending = wanted});
    coverage->received_until = time;
}

void run_coverage_receive_earlier(RunCoverage *coverage, double from, double until)
{
    double wanted = within_bounds(coverage, from, until);
    bool is_in_time = coverage->pending_from <= span_clip(coverage->bounds, until);
    add_change(coverage, (Coverage){.excluded = until - from - wanted,
                                    .lost = is_in_time ? 0 : wanted,
                                    .pending = is_in_time ? wanted : 0});
    coverage->first = coverage->first > until ? coverage->first : from;
    if (is_in_time)
        coverage->pending_from = span_clip(coverage->bounds, from);
    else
        lost_time_add(&coverage->lost,
                      (Span){span_clip(coverage->bounds, from), span_clip(coverage->bounds, until)},
                      LOSS_OF_SIGNAL);
}

void run_coverage_set_clock_back(RunCoverage *coverage, double from, double until)
{
    double wanted = within_bounds(coverage, from, coverage->received_until);
    add_change(coverage, (Coverage){.excluded = wanted - (coverage->received_until - from),
                                    .pending = -fmin(wanted, coverage->sums.pending)});
    coverage->received_until = fmin(from, until);
    coverage->is_set_back = true;
}

void run_coverage_resume(RunCoverage *coverage, double time)
{
    if (coverage->is_set_back)
        coverage->pending_from = fmin(coverage->pending_from, time);
    coverage->is_set_back = false;
}

/* Returns the seconds that were pending before `until`. */
static double take_pending(RunCoverage *coverage, double until)
{
    double seconds = fmin(until - coverage->pending_from, coverage->sums.pending);
    coverage->pending_from = until;
    return seconds;
}

void run_coverage_compare(RunCoverage *coverage, double until)
{
    if (!(until > coverage->pending_from))
        return;
    double seconds = take_pending(coverage, until);
    add_change(coverage, (Coverage){.compared = seconds, .pending = -seconds});
    coverage->totals->is_comparing = coverage->totals->has_compared_lately = true;
}

Span run_coverage_lose(RunCoverage *coverage, double until, LossCause cause)
{
    Span span = {coverage->pending_from, fmin(until, run_coverage_pending(coverage).until)};
    if (!(span.until - span.from > ROUNDING))
        return span;
    double seconds = take_pending(coverage, span.until);
    add_change(coverage, (Coverage){.lost = seconds, .pending = -seconds});
    lost_time_add(&coverage->lost, span, cause);
    coverage->totals->is_comparing = false;
    return span;
}

Span run_coverage_exclude(RunCoverage *coverage, double until)
{
    Span span = {coverage->pending_from, fmin(until, run_coverage_pending(coverage).until)};
    if (!(span.until > span.from))
        return span;
    double seconds = take_pending(coverage, span.until);
    add_change(coverage, (Coverage){.excluded = seconds, .pending = -seconds});
    coverage->first = span.until;
    coverage->totals->excluded_from_pending += seconds;
    coverage->totals->is_comparing = false;
    return span;
}

void run_coverage_skip(RunCoverage *coverage, double seconds)
{
    add_change(coverage, (Coverage){.excluded = seconds});
    coverage->totals->is_comparing = false;
}

void run_coverage_accept_rest(RunCoverage *coverage)
{
    double seconds = coverage->sums.pending;
    add_change(coverage, (Coverage){.compared = seconds, .pending = -seconds});
    coverage->pending_from = run_coverage_pending(coverage).until;
}

Span run_coverage_revoke(RunCoverage *coverage, Span span, LossCause cause)
{
    span.from = fmax(span.from, coverage->first);
    return run_coverage_revoke_in_window(coverage, span, cause);
}

Span run_coverage_revoke_in_window(RunCoverage *coverage, Span span, LossCause cause)
{
    span = (Span){span_clip(coverage->bounds, span.from), fmin(span.until, coverage->pending_from)};
    double seconds = fmin(lost_time_add(&coverage->lost, span, cause), coverage->sums.compared);
    add_change(coverage, (Coverage){.compared = -seconds, .lost = seconds});
    return span;
}

void run_coverage_list_loss(RunCoverage *coverage, AlarmReason reason, const char *message)
{
    coverage->reasons |= 1U << reason;
    if (coverage->messages.count < MAX_MESSAGES)
        names_add(&coverage->messages, text_of(message));
}

bool run_coverage_has_listed(const RunCoverage *coverage, AlarmReason reason)
{
    return coverage->reasons >> reason & 1U;
}

const Names *run_coverage_losses(const RunCoverage *coverage)
{
    return &coverage->messages;
}

Span run_coverage_pending(const RunCoverage *coverage)
{
    return (Span){coverage->pending_from, span_clip(coverage->bounds, coverage->received_until)};
}

Coverage run_coverage_total(const RunCoverage *coverage)
{
    return coverage->sums;
}

const LostTime *run_coverage_lost_time(const RunCoverage *coverage)
{
    return &coverage->lost;
}

static const SavedField LOST_TIME_FIELDS[] = {
    SAVED(RunCoverage, sums.lost),
    SAVED_INDEX(RunCoverage, lost.count, MAX_LOST_SPANS + 1),
    {0},
};

static const SavedField LOST_SPAN_FIELDS[] = {
    SAVED(LostSpan, from),
    SAVED(LostSpan, until),
    SAVED_INDEX(LostSpan, cause, LOSS_CAUSES),
    {0},
};

static const SavedField MESSAGE_FIELDS[] = {
    SAVED(RunCoverage, messages),
    SAVED_INDEX(RunCoverage, reasons, 1U << REASONS),
    {0},
};

void run_coverage_serialize(RunCoverage *coverage, SavedState *saved)
{
    saved_state_fields(saved, LOST_TIME_FIELDS, coverage);
    saved_state_array(saved, LOST_SPAN_FIELDS, coverage->lost.items, coverage->lost.count,
                      sizeof(LostSpan));
    saved_state_fields(saved, MESSAGE_FIELDS, coverage);
}
