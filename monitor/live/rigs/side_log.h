/* What the monitor has noticed about one side's messages, over all rigs: how many it rejected and
 * why, and whether their timestamps seem to be in the wrong unit. The totals go to the metrics, and
 * one limit on the rate of log lines covers the whole fleet. Each rig's own counts are in its
 * timeline. */
#ifndef SKORO_RIGS_SIDE_LOG_H
#define SKORO_RIGS_SIDE_LOG_H

#include "adapters/base/problem.h"
#include "adapters/os/console.h"
#include "adapters/sample/sample.h"

/* Set `stream`, and leave the rest zero. */
typedef struct {
    const char *stream; /* the side's name in messages */
    uint64_t rejected[REJECT_CAUSES];
    LogLimit log_limits[REJECT_CAUSES], unusable_limit;

    Problem unit_warning; /* empty until a timestamp has seemed to be in the wrong unit */
    double wrong_unit_at; /* when the last such timestamp arrived */
} SideLog;

/* Counts a rejected message, and logs it at a limited rate. `rig` may be null. */
void side_log_reject(SideLog *log, const char *rig, RejectCause cause, const char *detail,
                     double now);

/* Logs an unusable value at a limited rate. Its sample is not rejected. */
void side_log_unusable(SideLog *log, const char *rig, const char *detail, double now);

/* Whether a timestamp is large enough to be worth side_log_check_unit. This is cheap enough for
 * every sample. */
static inline bool timestamp_is_suspect(Timestamp timestamp)
{
    return (double)timestamp.ticks + timestamp.rest >= 1e12 * (double)timestamp.per_second;
}

/* Notes a timestamp that is plainly Unix time in a finer unit than the config says, and logs the
 * first. Such timestamps make every time tolerance at least a thousand times too tight. */
void side_log_check_unit(SideLog *log, const char *rig, Timestamp timestamp, double now);

/* The warning for the status. Null unless such a timestamp has arrived in the last few seconds. */
const char *side_log_unit_warning(const SideLog *log, double now);

#endif
