#include "lost_time.h"

#include <string.h>

/* It lacks what its longer part does, unless there is a stated loss in it. */
static LostSpan joined(LostSpan a, LostSpan b)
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
        added = joined(added, *item);
    }
    all[count++] = added;
    while (item < end)
        all[count++] = *item++;
    size_t surplus = count > MAX_LOST_SPANS;
    all[surplus] = joined(all[0], all[surplus]);
    lost->count = count - surplus;
    memcpy(lost->items, all + surplus, lost->count * sizeof *all);
    return fmax(0, seconds);
}
