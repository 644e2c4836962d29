#include "dropouts.h"

#include "adapters/base/memory.h"

enum { MAX_PENDING = 1 << 14 };

void dropouts_free(Dropouts *dropouts)
{
    free(dropouts->items);
}

bool dropouts_add(Dropouts *dropouts, PendingDropout added)
{
    if (dropouts->count == MAX_PENDING)
        return false;
    dropouts->items = reallocate(dropouts->items, dropouts->count + 1, sizeof added);
    dropouts->items[dropouts->count++] = added;
    return true;
}

bool dropouts_cover(const Dropouts *dropouts, Dropout dropout, double max_lag, bool is_of_condition)
{
    for (size_t k = 0; k < dropouts->count; k++) {
        const Dropout *other = &dropouts->items[k].dropout;
        Span span = span_widened(other->span, max_lag + other->period + dropout.period +
                                                  time_rounding_at(other->span.until));
        if ((is_of_condition || other->signal == dropout.signal || other->signal == EVERY_SIGNAL) &&
            span.from <= dropout.span.from && span.until >= dropout.span.until)
            return true;
    }
    return false;
}

void dropouts_drop_before(Dropouts *dropouts, double time)
{
    size_t kept = 0;
    for (size_t k = 0; k < dropouts->count; k++) {
        if (dropouts->items[k].is_loss || dropouts->items[k].due_at >= time)
            dropouts->items[kept++] = dropouts->items[k];
    }
    dropouts->count = kept;
}
