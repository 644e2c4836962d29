/* How far both sides of a check had been heard at some moment, and whether what came before that
 * can still bear on a decision. */
#ifndef SKORO_MILESTONE_H
#define SKORO_MILESTONE_H

#include "holdup.h"

typedef struct {
    struct {
        uint64_t run, points; /* the run's number; both 0 before the side's first */
        double time;
    } sides[2];
} Milestone;

Milestone milestone_of(const Runs *runs);

/* Whether it lies a horizon behind what is being compared, or in an earlier run. */
bool milestone_is_passed(const Milestone *milestone, const Footing *footing);

/* Whether nothing has come since, and neither side waits for the other. */
bool milestone_is_final(const Milestone *milestone, const Footing *footing);

#endif
