#include "digest.h"

#include <zlib.h>

#include "adapters/base/memory.h"

/* A null text counts as an empty one. */
static void add_text(uint32_t *sum, const char *text)
{
    text = text ? text : "";
    *sum = (uint32_t)crc32_z(*sum, (const Bytef *)text, strlen(text) + 1);
}

/* The sign and payload of a NaN depend on the compiler, so every NaN counts as the same. */
static void add_numbers(uint32_t *sum, const double *numbers, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        double number = isnan(numbers[k]) ? NAN : numbers[k];
        *sum = (uint32_t)crc32_z(*sum, (const Bytef *)&number, sizeof number);
    }
}

#define ADD_RESULTS(digest, ...)                                                                   \
    add_numbers(&(digest)->results, (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))

void digest_add_alarm(Digest *digest, const AlarmEvent *event)
{
    ADD_RESULTS(digest, event->is_raised, event->is_warning, event->reason, event->detected_at,
                event->cleared_at, event->reference, event->system, event->threshold,
                (double)event->follows, event->diagnosis.kind, event->diagnosis.amount);
    add_text(&digest->results, event->stream);
    add_text(&digest->results, event->signal);
    add_text(&digest->results, event->run ? event->run->text : NULL);
    add_text(&digest->messages, event->message);
}

void digest_add_run(Digest *digest, const RunReport *report)
{
    ADD_RESULTS(digest, report->verdict, (double)report->pair, (double)report->numbers[0],
                (double)report->numbers[1], report->span.from, report->span.until,
                report->min_distance);
    add_text(&digest->results, report->run.text);
    const IncompleteReasons *found = report->incomplete_reasons;
    for (const IncompleteReason *item = found->items; item < found->items + found->count; item++) {
        ADD_RESULTS(digest, item->kind, item->side, item->is_alarming);
        add_text(&digest->results, item->signal);
        add_text(&digest->messages, item->text);
    }
    for (const LostSpan *item = found->lost.items; item < found->lost.items + found->lost.count;
         item++)
        ADD_RESULTS(digest, item->from, item->until, item->cause);
}

void digest_add_status(Digest *digest, const CheckStatus *status)
{
    const Coverage *coverage = &status->coverage;
    ADD_RESULTS(digest, status->state, status->active, status->alarming, status->epoch,
                status->until, coverage->compared, coverage->excluded, coverage->lost,
                coverage->pending, (double)status->first_seq, status->conforms_since,
                (double)status->held[0], (double)status->held[1], status->is_behind,
                status->diagnosis.kind, status->diagnosis.amount);
    add_text(&digest->results, status->signal);
}
