#include "uncompared_spans.h"

#include <string.h>

#include "adapters/base/memory.h"

enum { MAX_SHADES = 4096 };

/* Times that are shifted to and fro are not exact. */
static const double ROUNDING = 1e-9;

static void merge_first_half(UncomparedSpans *uncompared)
{
    size_t half = uncompared->count / 2;
    uncompared->items[half].span.from = uncompared->items[0].span.from;
    memmove(uncompared->items, uncompared->items + half,
            (uncompared->count - half) * sizeof *uncompared->items);
    uncompared->count -= half;
}

void uncompared_spans_add(UncomparedSpans *uncompared, UncomparedSpan shade)
{
    if (!(shade.span.until - shade.span.from > ROUNDING))
        return;
    for (; uncompared->count > 0; uncompared->count--) {
        UncomparedSpan *last = &uncompared->items[uncompared->count - 1];
        if (last->span.until < shade.span.from - ROUNDING)
            break;
        if (last->is_lost != shade.is_lost && last->span.from < shade.span.from) {
            last->span.until = shade.span.from;
            break;
        }
        shade.span = (Span){fmin(last->span.from, shade.span.from),
                            fmax(last->span.until, shade.span.until)};
    }
    if (uncompared->count == MAX_SHADES)
        merge_first_half(uncompared);
    uncompared->items = reallocate(uncompared->items, uncompared->count + 1, sizeof shade);
    uncompared->items[uncompared->count++] = shade;
}

void uncompared_spans_add_all(UncomparedSpans *uncompared, const UncomparedSpans *others, Span span)
{
    for (size_t k = 0; k < others->count; k++) {
        UncomparedSpan shade = others->items[k];
        if (shade.span.until >= span.from && shade.span.from <= span.until)
            uncompared_spans_add(uncompared, shade);
    }
}

void uncompared_spans_free(UncomparedSpans *uncompared)
{
    free(uncompared->items);
    *uncompared = (UncomparedSpans){0};
}
