#include "rejections.h"

void rejections_add(Rejections *rejections, const char *stream, const char *rig, RejectCause cause,
                    const char *detail, double now)
{
    rejections->counts[cause]++;
    log_limited(&rejections->limits[cause], now, "%s%s%s: rejected a message (%s): %s", stream,
                rig ? " of " : "", rig ? rig : "", reject_cause_name(cause), detail);
}
