/* The tolerances that known-good runs need. */
#ifndef SKORO_ANALYSIS_TUNING_H
#define SKORO_ANALYSIS_TUNING_H

#include "monitor/files/input/progress.h"
#include "traces.h"

enum { MAX_TUNING_STEPS = 14 };

/* For one signal: the least value tolerance at each time tolerance, over all the runs so far. */
typedef struct {
    char *name;
    double times[MAX_TUNING_STEPS], needs[MAX_TUNING_STEPS];
    size_t steps, runs;
    double range, size; /* of the reference */
    bool is_discrete;   /* every value is whole */
    bool is_state;
    double smooth;
    double latest_start, earliest_start, earliest_end, latest_end;
} Need;

/* `need` is zero but for its name before the first run. False if the two share no time. */
bool need_add_run(Need *need, const CheckTraces *traces, Progress *progress);

/* The runs so far put no bound on the check's `from` and `until`. */
void need_forget_extent(Need *need);

/* No tolerance in value excuses a wrong state. The next two require this. */
bool need_can_be_met(const Need *need);

/* The step past which more time buys little. */
size_t need_knee(const Need *need);

/* Adds a check for the signal, with both tolerances a share `margin` above the knee's. */
void need_add_check(const Need *need, double margin, bool hold, CheckList *checks);

#endif
