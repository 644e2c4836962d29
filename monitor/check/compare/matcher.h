/* The rows of two runs side by side: feeds them to libskoro, at each threshold, and its verdicts to
 * the `distance` alarms. Times count from the epoch of the pair. */
#ifndef SKORO_COMPARE_MATCHER_H
#define SKORO_COMPARE_MATCHER_H

#include "monitor/check/alarms/distance_alarm.h"
#include "monitor/check/storage/plot_history.h"

typedef struct Matcher Matcher;

typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels;
    const size_t *buffers;
    const Reporter *reporter;
} MatcherSetup;

enum { TIER_WARNING, TIER_ALARM, TIERS };

/* Null without memory. */
Matcher *matcher_create(const MatcherSetup *setup);
void matcher_destroy(Matcher *matcher);

/* Forgets both sides. */
void matcher_begin_run(Matcher *matcher, double epoch);

typedef enum {
    MATCHER_ACCEPTED,
    MATCHER_SUPPRESSED, /* the match died, but nothing was raised, since samples are missing there
                         */
    MATCHER_FULL,       /* the row was not taken */
} MatcherResult;

/* Where a row lies, with regard to a line that was drawn across lost samples. */
typedef enum { NO_GAP_NEARBY, NEAR_GAP, WITHIN_GAP } GapProximity;

MatcherResult matcher_push(Matcher *matcher, SkoroSide side, double time, const double *values,
                           GapProximity proximity);

/* No line will be compared from the side's last row to its next. `breaks` is as for
 * plot_history_keep. */
void matcher_forget(Matcher *matcher, SkoroSide side, bool breaks);

/* Traces shorter than the slack can end before any match has begun, and with no continuation to
 * wait for, that is a violation. */
void matcher_finish(Matcher *matcher, double time);

/* No row will follow. `is_whole_run` says that the match covers all of its run. */
void matcher_end_match(Matcher *matcher, bool is_whole_run);

/* Hands over the incidents that still wait for their aftermath. */
void matcher_flush_incidents(Matcher *matcher);

void matcher_clear(Matcher *matcher, double time, const char *message);

typedef struct {
    bool has_verdict;      /* since a side was last forgotten */
    bool conforms;         /* at present */
    double last_violation; /* in this run; or -INFINITY */
    double epoch;
} MatchProgress;

const MatchProgress *matcher_progress(const Matcher *matcher);

/* As skoro_monitor_work. */
uint64_t matcher_work(const Matcher *matcher);

/* Not raised, if there is no such level. */
AlarmState matcher_alarm(const Matcher *matcher, size_t tier);

/* Of the alarm if that is up, or else of the warning; null if neither is. */
PendingDiagnoses *matcher_diagnoses(const Matcher *matcher);

/* Null unless incidents are wanted. */
const PlotHistory *matcher_plot_history(const Matcher *matcher);

/* For its history. */
const SkoroMonitor *matcher_monitor(const Matcher *matcher);

/* The alarms, and what they know of the run. Reading announces nothing. */
void matcher_serialize(Matcher *matcher, SavedState *saved);

#endif
