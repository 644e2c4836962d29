/* How far both sides of a check had been heard at some moment, and whether what came before that
 * can still bear on a decision. */
#ifndef SKORO_CHECK_REPLAY_MARK_H
#define SKORO_CHECK_REPLAY_MARK_H

#include "watchdog.h"

typedef struct {
    struct {
        uint64_t run, points; /* the run's number; both 0 before the side's first */
        double time;
    } sides[2];
} ReplayMark;

ReplayMark replay_mark_of(const Runs *runs);

/* Whether it lies a horizon behind what is being compared, or in an earlier run. */
bool replay_mark_is_passed(const ReplayMark *replay_mark, const CheckProgress *check_progress);

/* Whether nothing has come since, and neither side waits for the other. */
bool replay_mark_is_final(const ReplayMark *replay_mark, const CheckProgress *check_progress);

#endif
