/* Losses of one run that matter only if the check's conditions turn out to want their time, as a
 * sensor's NaN does only while the engine is on. Times are the run's own. */
#ifndef SKORO_COMPARE_DEFERRED_LOSSES_H
#define SKORO_COMPARE_DEFERRED_LOSSES_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

typedef struct {
    Span span; /* what is still to be judged of it */
    AlarmReason reason;
    const char *signal; /* may be null */
    bool is_alarming;
    char *message;
    double began_at;
} DeferredLoss;

/* Zero is a valid empty one. */
typedef struct {
    DeferredLoss *items;
    size_t count;
} DeferredLosses;

void deferred_losses_free(DeferredLosses *deferred);

/* Copies the message. False if too many wait. */
bool deferred_losses_add(DeferredLosses *deferred, DeferredLoss loss);

/* Lets the signal's last loss go on to this time. False if none waits. */
bool deferred_losses_extend(DeferredLosses *deferred, const char *signal, double until);

/* All before this time has been judged. */
void deferred_losses_drop_before(DeferredLosses *deferred, double time);

#endif
