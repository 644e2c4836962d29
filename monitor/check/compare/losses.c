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
                            const DeferredLoss *deferred, double until, double wanted_at)
{
    Loss loss = {side, deferred->reason, .until = until, .signal = deferred->signal,
                 .is_alarming = deferred->is_alarming};
    if (loss.reason == REASON_BAD_DATA && wanted_at > deferred->began_at + 1e-9)
        losses_report(tracker, run, loss, "%s; it is still unusable at t=%.14g, where `when` holds",
                      deferred->message, run->epoch + wanted_at);
    else
        losses_report(tracker, run, loss, "%s", deferred->message);
}

void losses_resolve_deferred(CoverageTracker *tracker, const Runs *runs,
                             const PairProgress *progress, double max_lag, double known_until)
{
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(runs, side);
        double shift = progress->shifts[side], known = known_until - shift;
        for (size_t k = 0; k < run->deferred.count; k++) {
            const DeferredLoss *deferred = &run->deferred.items[k];
            Span span = {deferred->span.from, fmin(deferred->span.until, known)};
            if (span.from > span.until)
                continue;
            double wanted_at =
                conditions_first_wanted(progress, max_lag, span_shifted(span, shift)) - shift;
            if (!isnan(wanted_at))
                report_deferred(tracker, run, side, deferred, span.until, wanted_at);
        }
        deferred_losses_drop_before(&run->deferred, known);
    }
}
