#include "rejections.h"

void tally_reject(Tally *tally, const char *stream, const char *rig, RejectCause cause,
                  const char *detail, double now)
{
    tally->counts[cause]++;
    log_limited(&tally->limits[cause], now, "%s%s%s: rejected a message (%s): %s", stream,
                rig ? " of " : "", rig ? rig : "", reject_cause_name(cause), detail);
}
