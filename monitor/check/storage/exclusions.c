#include "exclusions.h"

enum { FROM, UNTIL, WIDTH };

void exclusions_free(Exclusions *exclusions)
{
    row_queue_free(&exclusions->spans);
}

void exclusions_add(Exclusions *exclusions, Span span)
{
    RowQueue *spans = &exclusions->spans;
    spans->width = WIDTH;
    double *last = spans->count > 0 ? row_queue_at(spans, spans->count - 1) : NULL;
    if (!last || last[UNTIL] < span.from) {
        if (!(last = row_queue_push(spans)))
            return;
        last[FROM] = span.from;
    }
    last[UNTIL] = span.until;
}

Span exclusions_from(const Exclusions *exclusions, double time)
{
    const RowQueue *spans = &exclusions->spans;
    size_t low = 0;
    for (size_t high = spans->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (row_queue_at(spans, middle)[UNTIL] >= time)
            high = middle;
        else
            low = middle + 1;
    }
    return low < spans->count
               ? (Span){row_queue_at(spans, low)[FROM], row_queue_at(spans, low)[UNTIL]}
               : (Span){INFINITY, INFINITY};
}

void exclusions_drop_before(Exclusions *exclusions, double time)
{
    while (exclusions->spans.count > 0 && row_queue_at(&exclusions->spans, 0)[UNTIL] < time)
        row_queue_pop(&exclusions->spans);
}
