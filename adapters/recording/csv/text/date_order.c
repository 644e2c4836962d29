#include "date_order.h"

#include <math.h>

static const double DAY = 86400;
static const unsigned ALL_ORDERS = 1U << DATE_DMY | 1U << DATE_MDY | 1U << DATE_YMD;

void date_evidence_add(DateEvidence *evidence, Text date)
{
    double times[DATE_ORDERS] = {0}, agreed = NAN;
    unsigned next_day = 0, same_day = 0;
    for (DateOrder order = DATE_DMY; order < DATE_ORDERS; order++) {
        Timestamp timestamp;
        if (timestamp_parse_in_order(date, order, &timestamp) == CALENDAR_NONE) {
            evidence->refuted |= 1U << order;
            continue;
        }
        times[order] = timestamp_seconds(timestamp);
        evidence->differ |= !isnan(agreed) && agreed != times[order];
        agreed = times[order];
        double step = times[order] - evidence->last[order];
        same_day |= (unsigned)(floor(times[order] / DAY) == floor(evidence->last[order] / DAY))
                    << order;
        next_day |= (unsigned)(step != 0 && fabs(step) <= DAY) << order;
    }
    /* Passing midnight in the right order looks like a jump of a month or more in a wrong one. */
    if (evidence->has_dates && evidence->has_repeated_day &&
        next_day != (ALL_ORDERS & ~evidence->refuted))
        evidence->continuing |= next_day;
    evidence->has_repeated_day |= evidence->has_dates && same_day != 0;
    evidence->has_dates = true;
    memcpy(evidence->last, times, sizeof times);
}

static bool is_one(unsigned orders)
{
    return __builtin_popcount(orders) == 1;
}

DateOrder date_evidence_order(const DateEvidence *evidence)
{
    unsigned left = ALL_ORDERS & ~evidence->refuted;
    if (is_one(left & evidence->continuing))
        left &= evidence->continuing;
    return is_one(left) || (left != 0 && !evidence->differ) ? (DateOrder)__builtin_ctz(left)
                                                            : DATE_UNKNOWN;
}

bool date_evidence_is_final(const DateEvidence *evidence)
{
    return !evidence->has_dates || __builtin_popcount(ALL_ORDERS & ~evidence->refuted) <= 1;
}
