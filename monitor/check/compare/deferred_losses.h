/* The losses of one run that wait for the check's conditions. A loss counts only if the conditions
 * turn out to want its time: a sensor's NaN matters only while the engine is on. losses.h fills
 * this list and resolves it. Times are the run's own. */
#ifndef SKORO_COMPARE_DEFERRED_LOSSES_H
#define SKORO_COMPARE_DEFERRED_LOSSES_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

typedef struct {
    Span span;
    AlarmReason reason;
    const char *signal; /* may be null */
    bool is_alarming;
    char *message;
    double resolved_until; /* the span has been judged up to this time; or NaN */
    double excluded_until; /* the end of the excluded time that it has reached into; or NaN */
    bool is_reported;
} DeferredLoss;

/* Zero is a valid empty list. */
typedef struct {
    DeferredLoss *items;
    size_t count;
} DeferredLosses;

void deferred_losses_free(DeferredLosses *deferred);

/* Copies the message, and sets the fields after it. Returns false if too many losses wait. */
bool deferred_losses_add(DeferredLosses *deferred, DeferredLoss loss);

/* Extends the signal's last loss to this time. Returns false if the signal has none. Signals are
 * compared by pointer. */
bool deferred_losses_extend(DeferredLosses *deferred, const char *signal, double until);

/* Forgets the losses that end by this time. */
void deferred_losses_drop_before(DeferredLosses *deferred, double time);

#endif
