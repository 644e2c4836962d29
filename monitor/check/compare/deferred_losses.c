#include "deferred_losses.h"

#include "adapters/base/memory.h"

enum { MAX_DEFERRED = 1 << 14 };

void deferred_losses_free(DeferredLosses *deferred)
{
    deferred_losses_drop_before(deferred, INFINITY);
    free(deferred->items);
}

bool deferred_losses_add(DeferredLosses *deferred, DeferredLoss loss)
{
    if (deferred->count == MAX_DEFERRED)
        return false;
    loss.message = string_copy(loss.message);
    loss.resolved_until = loss.excluded_until = NAN;
    loss.is_reported = false;
    deferred->items = reallocate(deferred->items, deferred->count + 1, sizeof loss);
    deferred->items[deferred->count++] = loss;
    return true;
}

bool deferred_losses_extend(DeferredLosses *deferred, const char *signal, double until)
{
    for (size_t k = deferred->count; k-- > 0;) {
        if (deferred->items[k].signal == signal) {
            deferred->items[k].span.until = fmax(deferred->items[k].span.until, until);
            return true;
        }
    }
    return false;
}

void deferred_losses_drop_before(DeferredLosses *deferred, double time)
{
    size_t kept = 0;
    for (size_t k = 0; k < deferred->count; k++) {
        DeferredLoss loss = deferred->items[k];
        if (loss.span.until > time)
            deferred->items[kept++] = loss;
        else
            free(loss.message);
    }
    deferred->count = kept;
}
