#include "losses.h"

#include <stdarg.h>

#include "conditions.h"

void losses_report(CoverageTracker *tracker, Run *run, Loss loss, const char *format, ...)
{
    RunCoverage *coverage = run ? run->coverage : NULL;
    LossEntry entry = {.side = loss.side,
                       .reason = loss.reason,
                       .signal = loss.signal,
                       .end = {run ? run->number : 0, loss.until},
                       .noticed_at = run ? run->epoch + run->received.until : NAN,
                       .is_alarming = loss.is_alarming,
                       .message = ""};
    bool is_needed = loss.is_always_listed || coverage_needs_message(tracker, coverage, &entry);
    bool may_defer = loss.only_if_wanted && run && run->defers_losses;
    Problem message;
    if (is_needed || may_defer) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(message.text, sizeof message.text, format, arguments);
        va_end(arguments);
    }
    if (may_defer && deferred_losses_add(&run->deferred, (DeferredLoss){{loss.from, loss.until},
                                                                        loss.reason,
                                                                        loss.signal,
                                                                        loss.is_alarming,
                                                                        .message = message.text}))
        return;
    if (is_needed)
        entry.message = message.text;
    coverage_enter_loss(tracker, coverage, &entry);
}

/* `wanted_at` is the first time of the loss that the conditions do not exclude. */
static void report_deferred(CoverageTracker *tracker, Run *run, SkoroSide side,
                            DeferredLoss *deferred, double until, double wanted_at)
{
    deferred->is_reported = true;
    Loss loss = {side, deferred->reason, .until = until, .signal = deferred->signal,
                 .is_alarming = deferred->is_alarming};
    if (loss.reason == REASON_BAD_DATA && wanted_at > deferred->span.from + 1e-9)
        losses_report(tracker, run, loss, "%s; it is still unusable at t=%.14g, where `when` holds",
                      deferred->message, run->epoch + wanted_at);
    else
        losses_report(tracker, run, loss, "%s", deferred->message);
}

/* Notes the excluded time that this part of a loss reaches into. Returns the start of a window that
 * the loss covers from end to end, which no delay can explain; or NaN. Times are the pair's. */
static double find_covered_window(const PairProgress *progress, DeferredLoss *deferred, Span part)
{
    double rounding = time_rounding_at(part.until);
    for (part = span_widened(part, rounding); part.from <= part.until;) {
        Span excluded = conditions_first_excluded(progress, 0, part);
        double before = deferred->excluded_until;
        if (isinf(excluded.from))
            break;
        deferred->excluded_until = excluded.until;
        if (excluded.from > before + rounding)
            return before;
        part.from = excluded.until + 2 * rounding;
    }
    return NAN;
}

/* A loss is excused only as the late or early continuation of one in excluded time. */
static void resolve_side(CoverageTracker *tracker, Run *run, const PairProgress *progress,
                         SkoroSide side, double max_lag, double known)
{
    double shift = progress->shifts[side],
           closed_until = isinf(known) ? known : fmin(known, run->received.until - max_lag);
    for (size_t k = 0; k < run->deferred.count; k++) {
        DeferredLoss *deferred = &run->deferred.items[k];
        Span part = {fmax(deferred->span.from, deferred->resolved_until),
                     fmin(deferred->span.until, known)};
        if (part.from <= part.until && part.until != deferred->resolved_until) {
            Span in_pair = span_shifted(part, shift);
            double wanted_at = fmin(conditions_first_wanted(progress, max_lag, in_pair),
                                    find_covered_window(progress, deferred, in_pair));
            if (!isnan(wanted_at))
                report_deferred(tracker, run, side, deferred, part.until, wanted_at - shift);
            deferred->resolved_until = part.until;
        }
        if (deferred->span.until <= closed_until && isnan(deferred->excluded_until) &&
            !deferred->is_reported)
            report_deferred(tracker, run, side, deferred, deferred->span.until,
                            deferred->span.from);
    }
    deferred_losses_drop_before(&run->deferred, closed_until);
}

void losses_resolve_deferred(CoverageTracker *tracker, const Runs *runs,
                             const PairProgress *progress, double max_lag, double known_until)
{
    for (SkoroSide side = 0; side < 2; side++)
        resolve_side(tracker, runs_front(runs, side), progress, side, max_lag,
                     known_until - progress->shifts[side]);
}

void losses_report_dropout(CoverageTracker *tracker, Run *run, SkoroSide side,
                           const RunRules *rules, const PendingDropout *pending)
{
    const Dropout *dropout = &pending->dropout;
    Span span = span_shifted(dropout->span, run->epoch);
    Loss loss = {side,
                 REASON_GAP,
                 dropout->span.from,
                 dropout->span.until,
                 pending->name,
                 dropout->kind != DROPOUT_LATE,
                 .only_if_wanted = true};
    if (dropout->kind == DROPOUT_LATE)
        losses_report(
            tracker, run, loss,
            "\"%s\" was not compared from t=%.14g to t=%.14g, since it came after the check had "
            "stopped waiting for it; raise `stale_after`",
            pending->name, span.from, span.until);
    else
        losses_report(tracker, run, loss,
                      "%s has no sample of \"%s\" from t=%.14g to t=%.14g, a gap of %s where one "
                      "was due every %s; "
                      "if that is normal, set `max_gap` or `on_change`",
                      rules->caller_locates_gaps ? "it" : rules->names[side], pending->name,
                      span.from, span.until, duration_rough_text(span.until - span.from).text,
                      duration_rough_text(dropout->period).text);
}

double losses_resolve_dropouts(const CompareSetup *setup, const Runs *runs,
                               const PairProgress *progress, bool is_final)
{
    double max_lag = check_config_max_lag(setup->config), earliest = INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(runs, side);
        double shift = progress->shifts[side];
        for (PendingDropout *item = run->dropouts.items;
             item && item < run->dropouts.items + run->dropouts.count; item++) {
            bool is_due = is_final || pair_is_exhausted(progress, !side) ||
                          progress->reached[!side] > item->due_at + shift;
            if (item->is_loss && !is_due)
                earliest = fmin(earliest, item->dropout.span.from + shift);
            if (!item->is_loss || !is_due)
                continue;
            Dropout shifted = item->dropout;
            shifted.span = span_shifted(shifted.span, shift - progress->shifts[!side]);
            if (!dropouts_cover(&progress->runs[!side]->dropouts, shifted, max_lag,
                                shifted.signal == setup->config->names.count))
                losses_report_dropout(setup->tracker, run, side, setup->rules, item);
            item->is_loss = false;
        }
    }
    /* A dropout is kept for as long as one of the other side's may need it. */
    double needed_from = fmin(earliest, pair_known_time(progress));
    for (SkoroSide side = 0; side < 2; side++)
        dropouts_drop_before(&runs_front(runs, side)->dropouts,
                             needed_from - progress->shifts[side]);
    return earliest;
}

/* The times at which the side's run may have had samples, from its own epoch. A model follows the
 * system, so it says nothing about that. */
static Span possible_extent(const CompareSetup *setup, const Runs *runs, SkoroSide side)
{
    const Run *run = runs_front(runs, side), *other = runs_front(runs, !side);
    if (setup->rules->reference_may_overshoot)
        return run->bounds;
    return span_shifted(run_extent(other), other->epoch - run->epoch);
}

static void report_dropped_end(const CompareSetup *setup, Run *run, SkoroSide side, const char *end)
{
    losses_report(setup->tracker, run, (Loss){side, REASON_GAP, .until = -INFINITY},
                  "%s has lost a sample at the %s of the run, where a message was rejected",
                  setup->rules->names[side], end);
}

void losses_resolve_dropped_ends(const CompareSetup *setup, const Runs *runs, bool is_final)
{
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(runs, side);
        if (isfinite(run->intact.from) &&
            possible_extent(setup, runs, side).from < run->intact.from) {
            report_dropped_end(setup, run, side, "start");
            run->intact.from = -INFINITY;
        }
        if (is_final && possible_extent(setup, runs, side).until > run->intact.until) {
            report_dropped_end(setup, run, side, "end");
            run->intact.until = INFINITY;
        }
    }
}
