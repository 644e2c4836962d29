/* What the monitor has noticed about one side's messages, over all rigs: how many it rejected, and
 * why. The totals go to the metrics, and one limit on the rate of log lines covers the whole fleet.
 * Each rig's own counts are in its timeline. */
#ifndef SKORO_RIGS_SIDE_LOG_H
#define SKORO_RIGS_SIDE_LOG_H

#include "adapters/base/names.h"
#include "rejections.h"
#include "unit_warning.h"

typedef struct {
    Rejections rejections;
    UnitWarning unit_warning;
    const Names *seen_names; /* the first few names that have arrived; may be null */
} SideLog;

#endif
