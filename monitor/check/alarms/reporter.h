/* How a check reports what it finds. The check's caller supplies one CheckListener. The check wraps
 * that in a Reporter, and each of its modules that has something to report holds a pointer to it.
 *
 * A callback runs on the thread that called the check, before that call returns. What its arguments
 * point to lasts only as long. */
#ifndef SKORO_ALARMS_REPORTER_H
#define SKORO_ALARMS_REPORTER_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

typedef struct Check Check;
typedef struct RunReport RunReport;

/* What proved a violation: the match itself, or a check of what the match leaves out. */
typedef enum {
    VIOLATION_IN_MATCH,
    VIOLATION_AT_EDGE,
    VIOLATION_AT_PINNED_START,
    VIOLATION_AT_PINNED_END,
} ViolationPlace;

static inline bool violation_is_pinned(ViolationPlace place)
{
    return place == VIOLATION_AT_PINNED_START || place == VIOLATION_AT_PINNED_END;
}

/* An alarm whose surrounding samples are worth keeping. Times are those of check_snapshot. */
typedef struct {
    int64_t seq; /* of the alarm's event */
    AlarmReason reason;
    double since;          /* where the failed match began; -INFINITY for a health alarm */
    double time;           /* where the alarm was raised */
    double until;          /* the end of the aftermath that belongs to the incident */
    int64_t secondary_seq; /* the event for a second signal that the same samples show; or 0 */
    ViolationPlace place;
} Incident;

/* Every callback but `alarm` may be null. */
typedef struct {
    /* Receives each alarm that is raised or cleared, and returns the seq that it gave the event. */
    int64_t (*alarm)(void *context, const AlarmEvent *event);
    /* The check holds the incident's samples during this call, and may drop them afterwards. */
    void (*incident)(void *context, const Check *check, const Incident *incident);
    /* The same for a span that has been compared, whose rows check_copy_rows gives. An end of the
     * span is infinite where the run has its own. A run's spans come before its report, which has
     * the same `pair`. */
    void (*compared)(void *context, const Check *check, uint64_t pair, Span span);
    void (*run)(void *context, const Check *check, const RunReport *report);
    /* Receives the final diagnosis of the violation that event `seq` reported. */
    void (*diagnosed)(void *context, int64_t seq, Diagnosis diagnosis);
    /* Long spans reach `compared` in pieces, before their samples leave the horizon. */
    bool wants_all_compared;
    void *context;
} CheckListener;

typedef struct {
    const CheckListener *listener;
    Check *check;
    /* Fills in the event's check, rig and run, which only the check knows, and then calls the
     * listener. */
    int64_t (*emit_alarm)(Check *check, AlarmEvent *event);
} Reporter;

/* Returns the event's seq. */
static inline int64_t reporter_alarm(const Reporter *reporter, AlarmEvent *event)
{
    return reporter->emit_alarm(reporter->check, event);
}

static inline void reporter_incident(const Reporter *reporter, const Incident *incident)
{
    if (reporter->listener->incident)
        reporter->listener->incident(reporter->listener->context, reporter->check, incident);
}

static inline void reporter_compared(const Reporter *reporter, uint64_t pair, Span span)
{
    if (reporter->listener->compared)
        reporter->listener->compared(reporter->listener->context, reporter->check, pair, span);
}

static inline void reporter_run(const Reporter *reporter, const RunReport *report)
{
    if (reporter->listener->run)
        reporter->listener->run(reporter->listener->context, reporter->check, report);
}

static inline void reporter_diagnosis(const Reporter *reporter, int64_t seq, Diagnosis diagnosis)
{
    if (reporter->listener->diagnosed)
        reporter->listener->diagnosed(reporter->listener->context, seq, diagnosis);
}

#endif
