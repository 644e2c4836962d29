/* What a check may assume about the runs that it is given. The caller that feeds the check chooses
 * these, so the check never needs to know whether a side is a socket, a file or a model. */
#ifndef SKORO_COMPARE_RUN_RULES_H
#define SKORO_COMPARE_RUN_RULES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *names[2]; /* what messages call each side */
    size_t buffers[2];    /* at most this many samples of each side may wait */

    /* A run that was not compared in full raises an alarm, besides getting its verdict. */
    bool alarms_on_incomplete_run;

    /* The input has a real start and end, and is not cut off by starting or stopping the monitor.
     * So samples that are still unchecked at that end are a loss. */
    bool ends_on_purpose;

    /* A reference run that has no partner gets a verdict too, even if it raises no alarm. */
    bool reports_every_run;

    /* The reference starts its run at the system's first sample, and may be longer than any run of
     * the system. A system that covers only a part of it raises no alarm for that. */
    bool reference_is_open_ended;

    /* The reference follows the system in steps, and may pass the system's end by one. */
    bool reference_may_overshoot;

    /* The caller puts the side's name and a line number in front of each message about a gap. */
    bool caller_locates_gaps;
} RunRules;

#endif
