#include "lost_time.h"

#include <string.h>

/* It lacks what its longer part does, unless there is a stated loss in it. */
static LostStretch joined(LostStretch a, LostStretch b)
{
    Lack lack = a.until - a.from > b.until - b.from ? a.lack : b.lack;
    return (LostStretch){fmin(a.from, b.from), fmax(a.until, b.until),
                         a.lack == LACK_SAMPLES || b.lack == LACK_SAMPLES ? LACK_SAMPLES : lack};
}

double lost_time_add(LostTime *lost, Span span, Lack lack)
{
    if (!(span.until > span.from))
        return 0;
    LostStretch added = {span.from, span.until, lack}, all[MOST_LOST_STRETCHES + 1];
    const LostStretch *item = lost->items, *end = item + lost->count;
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
    size_t surplus = count > MOST_LOST_STRETCHES;
    all[surplus] = joined(all[0], all[surplus]);
    lost->count = count - surplus;
    memcpy(lost->items, all + surplus, lost->count * sizeof *all);
    return fmax(0, seconds);
}
