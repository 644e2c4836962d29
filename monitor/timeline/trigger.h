/* Implements `time_origin: {when: ...}`. It stands between a timeline and its checks. In each run,
 * it drops points until a condition first holds, takes that time as the run's origin, and passes
 * the later points and gaps on with their times counted from there. Other signals may lead the
 * condition, so it buffers their points while it waits.
 *
 * The points just before the origin are the run's lead-in. A system that is late or early needs
 * them as partners for its first samples. */
#ifndef SKORO_TRIGGER_H
#define SKORO_TRIGGER_H

#include "adapters/saved_state.h"
#include "monitor/config/derivation.h"
#include "point.h"

typedef struct Trigger Trigger;

/* All that the setup points to must outlive the trigger. */
typedef struct {
    const Derivation *condition;
    size_t signals;
    const bool *on_change; /* for each signal; null if no signal is sent on change */
    double offset;         /* the time that the origin gets */
    double max_lead; /* the seconds by which signals may lead a condition that is sent on change */
    size_t limit;    /* at most this many points are buffered */
    double lead_in;  /* the points of this many seconds before the origin are passed on apart */

    /* Called once in each run, before its first point. A run with no origin gets one empty
     * point. */
    void (*report_result)(void *context, TriggerResult result);
    void (*point)(void *context, const Point *point);
    void (*lead_in_point)(void *context, const Point *point);
    void (*gap)(void *context, const Gap *gap); /* may be null */
    /* This many more seconds are known to lie before the origin. May be null. */
    void (*report_wait)(void *context, double seconds);
    void *context;
} TriggerSetup;

Trigger *trigger_create(const TriggerSetup *setup);

void trigger_destroy(Trigger *trigger);

/* Forgets all the points that it has received, including changes. */
void trigger_reset(Trigger *trigger);

/* Ends the current run. If that still waits for its trigger, `result` is reported for it. */
void trigger_end_run(Trigger *trigger, TriggerResult result);
void trigger_begin_run(Trigger *trigger, const RunStart *run);
void trigger_add(Trigger *trigger, const Point *point);
void trigger_add_gap(Trigger *trigger, const Gap *gap);

/* Counts the watermark's times from the origin. False while the run waits for its trigger. */
bool trigger_shift_watermark(const Trigger *trigger, Watermark *watermark);

/* Does the same for an intact span, and clears its start: time before the origin is not checked. */
bool trigger_shift_intact_span(const Trigger *trigger, IntactSpan *span);

/* When reading, call trigger_begin_run first. */
void trigger_serialize(Trigger *trigger, SavedState *saved);

#endif
