/* A replay mark records how far both sides of a check had been received at some moment. A cluster
 * member keeps one with each checkpoint. Once the check has passed the mark, no earlier sample can
 * bear on a decision, so a successor need replay the streams only from there. */
#ifndef SKORO_CHECK_REPLAY_MARK_H
#define SKORO_CHECK_REPLAY_MARK_H

#include "monitor/check/compare/pair_progress.h"

typedef struct {
    struct {
        uint64_t run;    /* the newest run's number; 0 before the side's first */
        uint64_t points; /* of that run */
        double time;     /* of its newest point, in the run's own time */
    } sides[2];
} ReplayMark;

ReplayMark replay_mark_of(const Runs *runs);

/* Whether, on both sides, the mark lies in an earlier run than the one being compared, or a horizon
 * and `settle` behind the comparison. */
bool replay_mark_is_passed(const ReplayMark *mark, const CheckConfig *config, const Runs *runs,
                           const PairProgress *progress);

/* Whether no point has come since the mark, and neither side waits for the other. */
bool replay_mark_is_final(const ReplayMark *mark, const CheckConfig *config,
                          const PairProgress *progress);

#endif
