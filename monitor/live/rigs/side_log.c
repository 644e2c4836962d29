#include "side_log.h"

static const double WARNING_SHOWN_SECONDS = 10;

void side_log_reject(SideLog *log, const char *rig, RejectCause cause, const char *detail,
                     double now)
{
    log->rejected[cause]++;
    log_limited(&log->log_limits[cause], now, "%s%s%s: rejected a message (%s): %s", log->stream,
                rig ? " of " : "", rig ? rig : "", reject_cause_name(cause), detail);
}

void side_log_unusable(SideLog *log, const char *rig, const char *detail, double now)
{
    log_limited(&log->unusable_limit, now, "%s%s%s: a value is unusable: %s", log->stream,
                rig ? " of " : "", rig ? rig : "", detail);
}

static bool has_warned(const SideLog *log)
{
    return log->unit_warning.text[0] != '\0';
}

void side_log_check_unit(SideLog *log, const char *rig, Timestamp timestamp, double now)
{
    int64_t per_second = time_unit_of_unix_time((double)timestamp.ticks + timestamp.rest);
    if (per_second <= timestamp.per_second)
        return;
    log->wrong_unit_at = now;
    if (has_warned(log))
        return;
    problem_set(&log->unit_warning,
                "%s%s%sthe %s's timestamps look like Unix time in %s, and are read as %s; set "
                "`time_unit: %s`",
                rig ? "on the rig \"" : "", rig ? rig : "", rig ? "\", " : "", log->stream,
                time_unit_name(per_second), time_unit_name(timestamp.per_second),
                time_unit_name(per_second));
    log_line("warning: %s", log->unit_warning.text);
}

const char *side_log_unit_warning(const SideLog *log, double now)
{
    bool is_recent = now - log->wrong_unit_at < WARNING_SHOWN_SECONDS;
    return has_warned(log) && is_recent ? log->unit_warning.text : NULL;
}
