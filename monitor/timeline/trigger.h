/* Counts each run's time from the sample at which a condition first holds, and drops what came
 * before. */
#ifndef SKORO_TRIGGER_H
#define SKORO_TRIGGER_H

#include "adapters/saved_state.h"
#include "monitor/config/derivation.h"
#include "point.h"

typedef struct Trigger Trigger;

/* All that it points to must outlive the trigger. */
typedef struct {
    const Derivation *condition;
    size_t signals;
    const bool *on_change; /* for each; null if none is */
    double offset;         /* the time that the trigger gets */
    double max_lead; /* by how long other signals may lead a condition that is sent on change */
    size_t limit;    /* of the points that are kept for that */

    /* Once in each run, before its first point. A run with no origin gets one empty point. */
    void (*report_result)(void *context, TriggerResult origin);
    void (*point)(void *context, const Point *point);
    void (*gap)(void *context, const Gap *gap);         /* may be null */
    void (*report_wait)(void *context, double seconds); /* so much more was dropped; may be null */
    void *context;
} TriggerSetup;

Trigger *trigger_create(const TriggerSetup *setup);

/* Takes null. */
void trigger_destroy(Trigger *trigger);

/* Forgets all that it has heard. */
void trigger_reset(Trigger *trigger);

/* Ends the run in hand, if any. `origin` is for one that still waits. */
void trigger_end_run(Trigger *trigger, TriggerResult origin);
void trigger_begin_run(Trigger *trigger, const RunStart *run);
void trigger_add(Trigger *trigger, const Point *point);
void trigger_add_gap(Trigger *trigger, const Gap *gap);

/* Puts the times on the new clock. False while there is no origin. */
bool trigger_shift_watermark(const Trigger *trigger, Watermark *watermark);

/* Read it once the run has begun. */
void trigger_serialize(Trigger *trigger, SavedState *saved);

#endif
