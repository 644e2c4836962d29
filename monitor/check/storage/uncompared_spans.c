#include "uncompared_spans.h"

#include <string.h>

#include "adapters/base/memory.h"

enum { MAX_SPANS = 4096 };

/* Shifting a time from one epoch to another and back is not exact. */
static const double ROUNDING = 1e-9;

static void merge_first_half(UncomparedSpans *uncompared)
{
    size_t half = uncompared->count / 2;
    uncompared->items[half].span.from = uncompared->items[0].span.from;
    memmove(uncompared->items, uncompared->items + half,
            (uncompared->count - half) * sizeof *uncompared->items);
    uncompared->count -= half;
}

void uncompared_spans_add(UncomparedSpans *uncompared, UncomparedSpan added)
{
    if (!(added.span.until - added.span.from > ROUNDING))
        return;
    for (; uncompared->count > 0; uncompared->count--) {
        UncomparedSpan *last = &uncompared->items[uncompared->count - 1];
        if (last->span.until < added.span.from - ROUNDING)
            break;
        if (last->is_lost != added.is_lost && last->span.from < added.span.from) {
            last->span.until = added.span.from;
            break;
        }
        added.span = (Span){fmin(last->span.from, added.span.from),
                            fmax(last->span.until, added.span.until)};
    }
    if (uncompared->count == MAX_SPANS)
        merge_first_half(uncompared);
    uncompared->items = reallocate(uncompared->items, uncompared->count + 1, sizeof added);
    uncompared->items[uncompared->count++] = added;
}

void uncompared_spans_insert(UncomparedSpans *uncompared, UncomparedSpan added)
{
    UncomparedSpans before = *uncompared;
    *uncompared = (UncomparedSpans){0};
    size_t k = 0;
    while (k < before.count && before.items[k].span.from < added.span.from)
        uncompared_spans_add(uncompared, before.items[k++]);
    uncompared_spans_add(uncompared, added);
    while (k < before.count)
        uncompared_spans_add(uncompared, before.items[k++]);
    uncompared_spans_free(&before);
}

Span uncompared_spans_between(const UncomparedSpans *uncompared, double time)
{
    Span between = ALL_TIME;
    for (size_t k = 0; k < uncompared->count; k++) {
        Span span = uncompared->items[k].span;
        between.from = span.from < time - ROUNDING ? span.until : between.from;
        between.until =
            span.until > time + ROUNDING ? fmin(between.until, span.from) : between.until;
    }
    return between;
}

void uncompared_spans_add_all(UncomparedSpans *uncompared, const UncomparedSpans *others, Span span)
{
    for (size_t k = 0; k < others->count; k++) {
        UncomparedSpan added = others->items[k];
        if (added.span.until >= span.from && added.span.from <= span.until)
            uncompared_spans_add(uncompared, added);
    }
}

void uncompared_spans_free(UncomparedSpans *uncompared)
{
    free(uncompared->items);
    *uncompared = (UncomparedSpans){0};
}
