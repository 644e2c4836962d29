/* Why a check is not getting on, where only the wall clock shows it: a stream that is silent or
 * behind, clocks that do not meet, a signal that stays away. */
#ifndef SKORO_CHECK_WATCHDOG_H
#define SKORO_CHECK_WATCHDOG_H

#include "monitor/check/compare/run_scheduler.h"
#include "monitor/timeline/timeline.h"

/* One side's stream, as far as a check needs to know it. */
typedef struct {
    const Timeline *timeline;
    const StreamConfig *config;
    const Names *signals;    /* the stream's own names for them */
    const Names *seen_names; /* all the names that have arrived; may be null */
} StreamView;

/* What the caller knows about a reference that it produces itself, such as a model or a recording.
 * It is zero for a reference that arrives on its own. */
typedef struct {
    const char *delay_cause; /* why rows that are due have not come yet; or null */
    const char
        *behind_message; /* replaces the usual explanation if the system has to wait; or null */
    bool is_caught_up;   /* it owes no rows, so it is not what the system waits for */
    bool is_halted;      /* its own rows report that, and keep its alarm up */
} ReferenceView;

typedef struct {
    double now;
    double awaited_since; /* NaN while nothing says that the streams should be there */
    double behind_since;  /* since when messages have waited for the monitor; or NaN */
    StreamView streams[2];
    ReferenceView reference;
} TickContext;

/* What the check knows of itself. */
typedef struct {
    const CheckConfig *config;
    const Runs *runs;
    const PairProgress *progress;
    double waited;   /* how long the oldest of what is pending has waited */
    unsigned active; /* the blindness alarms of both sides */
    bool was_behind; /* the reference, when last looked at */
} CheckProgress;

/* Whether the reference has all that the system needs for now, and `margin` more. */
bool watchdog_reference_leads(const CheckProgress *check_progress, double margin);

/* Whether the system's rows wait for the reference, and not for its own signals. */
bool watchdog_awaits_reference(const CheckProgress *check_progress);

/* These are true, and say why, if there is cause for an alarm. */

/* `needed_since` is the moment before which the side's silence did no harm, or NaN. */
bool watchdog_is_silent(const TickContext *tick, SkoroSide side, double needed_since, Problem *why);

bool watchdog_is_behind(const CheckProgress *check_progress, const TickContext *tick, Problem *why);

/* `signal` is the stream's. */
bool watchdog_lacks(const TickContext *tick, SkoroSide side, size_t signal, Problem *why);

typedef enum {
    CLOCKS_MEET,
    CLOCKS_APART,
    CLOCKS_REFERENCE_RESTARTED,
    CLOCKS_SYSTEM_RESTARTED
} ClockRelation;

ClockRelation watchdog_clocks(const CheckProgress *check_progress);
void watchdog_explain_clocks(const CheckProgress *check_progress, const TickContext *tick,
                             ClockRelation clocks, Problem *why);

/* Raises and clears `clock` and `stale`, as holdups come and go. */

typedef struct {
    double reference_led_at, clocks_parted_at; /* by the wall clock, or NaN */
    bool is_reference_behind;
} Watchdog;

static const Watchdog WATCHDOG_INITIAL = {NAN, NAN, false};

void watchdog_tick(Watchdog *alarms, HealthAlarms *health, const CheckProgress *check_progress,
                   const TickContext *tick);

#endif
