/* Finds what only the wall clock can show: a stream that is silent or behind, two clocks that do
 * not overlap, and a signal that has stopped arriving. It raises and clears `stale` and `clock`,
 * raises `bad_data` for a missing signal, and has the current runs reported when both streams go
 * silent.
 *
 * It stands beside the path of a sample, and works only when the check is ticked. Wall-clock times
 * are seconds on the caller's clock. */
#ifndef SKORO_CHECK_WATCHDOG_H
#define SKORO_CHECK_WATCHDOG_H

#include "monitor/timeline/timeline.h"
#include "side_input.h"

/* What the watchdog needs to know about one side's stream. */
typedef struct {
    const Timeline *timeline;
    const StreamConfig *config;
    const Names *signals;    /* the stream's own name for each column */
    const Names *seen_names; /* all the names that have arrived; may be null */
    bool is_made_on_demand;  /* the caller produces its rows, so it cannot fall silent or lose a
                                signal */
} StreamView;

/* What the caller knows about a reference that it produces itself, such as a model or a recording.
 * It is zero for a reference that arrives on its own. */
typedef struct {
    const char *delay_cause;    /* why rows that are due have not come yet; or null */
    const char *behind_message; /* replaces the usual text if the system has to wait; or null */
    bool is_caught_up;          /* it owes no rows, so it is not what the system waits for */
    bool is_halted;             /* the model has halted, so its `stale` alarm stays up */
} ReferenceView;

/* What the caller passes with each tick. Times are by the wall clock. */
typedef struct {
    double now;
    double awaited_since; /* since when the streams are expected; NaN while they are not */
    double behind_since;  /* since when messages have waited for the monitor; or NaN */
    StreamView streams[2];
    ReferenceView reference;
} TickContext;

typedef struct Watchdog Watchdog;

/* All that this points to must outlive the watchdog. */
typedef struct {
    const CheckConfig *config;
    const CheckInputs *inputs[2];
    const Derivation *triggers[2]; /* null for a side that has none */
    SideInput *sides[2];
    RunScheduler *scheduler;
    CoverageTracker *tracker;
    HealthAlarms *health;
} WatchdogSetup;

Watchdog *watchdog_create(const WatchdogSetup *setup);
void watchdog_destroy(Watchdog *watchdog);

void watchdog_tick(Watchdog *watchdog, const TickContext *tick);

/* Whether the system's rows wait for the reference, and not for the system's own signals. */
bool watchdog_awaits_reference(const Watchdog *watchdog);

/* Whether, at the last tick, samples had waited for `stale_after` before they reached the check. */
bool watchdog_is_input_delayed(const Watchdog *watchdog);

/* Whether, at the last tick, a reference that the caller produces was noticeably late. This shows
 * in the status before it is an alarm. */
bool watchdog_is_reference_delayed(const Watchdog *watchdog);

void watchdog_serialize(Watchdog *watchdog, SavedState *saved);

#endif
