/* Where a check meets libskoro. The matcher feeds the open pair's rows to one SkoroMonitor for each
 * threshold, and passes the verdicts to the `distance` alarms. It also finds secondary faults, and
 * reports incidents.
 *
 * A match is libskoro's alignment of the two sides in time. It fails at a violation and ends at a
 * gap, and a new one then begins. Times are the pair's. */
#ifndef SKORO_COMPARE_MATCHER_H
#define SKORO_COMPARE_MATCHER_H

#include "monitor/check/alarms/distance_alarm.h"

typedef struct Matcher Matcher;

typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels;
    const size_t *buffers; /* libskoro holds at most this many rows of each side */
    const Reporter *reporter;
} MatcherSetup;

/* The thresholds: `warn`, which is optional, and `threshold`. */
enum { TIER_WARNING, TIER_ALARM, TIERS };

/* Returns null without memory. All that the setup points to must outlive the matcher. */
Matcher *matcher_create(const MatcherSetup *setup);
void matcher_destroy(Matcher *matcher);

/* Forgets both sides. Times from now on count from `epoch`. */
void matcher_begin_run(Matcher *matcher, double epoch);

typedef enum {
    MATCHER_ACCEPTED,
    MATCHER_SUPPRESSED, /* the match failed, but lost samples may be why, so nothing was raised */
    MATCHER_FULL,       /* libskoro had no room, so no row was taken */
} MatcherResult;

/* Where a row lies with regard to an interpolated gap. A failure within one is suppressed, and so
 * is the first failure near one. */
typedef enum { NO_GAP_NEARBY, NEAR_GAP, WITHIN_GAP } GapProximity;

/* Whether only a violation would need any work. That is never so with a threshold for warnings. */
bool matcher_takes_blocks(const Matcher *matcher);

/* Takes rows in time order, up to one that violates or for which there is no room, and tells how
 * many it has taken. There may be more than one only if matcher_takes_blocks allows. */
MatcherResult matcher_feed(Matcher *matcher, const SkoroTrace rows[2], GapProximity proximity,
                           size_t taken[2]);

/* What the match leaves out has proved a violation at `time`. */
void matcher_violate(Matcher *matcher, SkoroBlame blame, double time, ViolationPlace place);

/* Reports the incident of such a violation if its aftermath ends by this time. No match may come to
 * end it, as when a long excluded span follows. */
void matcher_flush_edge_incident(Matcher *matcher, double time);

/* Ends the match, so that no line is compared from the side's last row to its next. */
void matcher_forget(Matcher *matcher, SkoroSide side, MatchEnd end);

/* No more rows will join the current match. */
void matcher_end_match(Matcher *matcher, MatchEnd end);

/* Reports the incidents that still wait for the samples after their alarm. */
void matcher_flush_incidents(Matcher *matcher);

/* Clears the alarm and the warning. */
void matcher_clear(Matcher *matcher, double time, const char *message);

typedef struct {
    bool has_verdict;      /* libskoro has given one since a side was last forgotten */
    bool conforms;         /* at present */
    double last_violation; /* in this run; or -INFINITY */
    double epoch;
} MatchProgress;

const MatchProgress *matcher_progress(const Matcher *matcher);

/* As skoro_monitor_work. */
uint64_t matcher_work(const Matcher *matcher);

/* The state is "not raised" if the check has no such tier. */
AlarmState matcher_alarm(const Matcher *matcher, size_t tier);

/* The diagnoses of the alarm if that is up, or else of the warning. Null if neither is up. */
PendingDiagnoses *matcher_diagnoses(const Matcher *matcher);

/* The alarm tier's monitor, which holds the rows. */
const SkoroMonitor *matcher_monitor(const Matcher *matcher);

/* Saves or restores the alarms, and what they know of the run. Restoring emits no event. */
void matcher_serialize(Matcher *matcher, SavedState *saved);

#endif
