/* Gives each run its verdict, when the scheduler says that its time has come, and reports it to the
 * listener. A run violates if its match failed anywhere in it. Otherwise it is incomplete if
 * incomplete_reasons.h finds a reason, and conforms if not. An incomplete run may also raise a
 * health alarm. */
#ifndef SKORO_COMPARE_RUN_VERDICT_H
#define SKORO_COMPARE_RUN_VERDICT_H

#include "incomplete_reasons.h"
#include "run_pair.h"

struct RunReport {
    RunLabel run; /* the system's label, or else the reference's, or else the run's number */
    /* Counts the pairs from 1. It is 0 if the run had no partner, or began before a takeover. */
    uint64_t pair;
    uint64_t numbers[2]; /* of each side's run, from 1; 0 if the side has none */
    Verdict verdict;
    Span span; /* that was received, with its epoch; the system's if it has the run */
    const IncompleteReasons *incomplete_reasons;
    /* Times count from the reference's epoch. Meaningless if the run had no partner. */
    const UncomparedSpans *uncompared;
    bool pins[2];        /* its start and its end were pinned */
    double min_distance; /* what a sample needs that the other side has no rows for; or 0 */
};

typedef struct RunVerdicts RunVerdicts;

/* The runs and the pair must outlive the result. */
RunVerdicts *run_verdicts_create(const CompareSetup *setup, const Runs *runs, RunPair *pair);
void run_verdicts_destroy(RunVerdicts *verdicts);

/* Gives the open pair its final verdict, unless the same was reported early. `is_stopping` says
 * that the input has ended, which may have cut the runs short. */
void run_verdicts_report_final(RunVerdicts *verdicts, bool is_stopping);

/* Gives the open pair its verdict as it stands, although its runs may yet go on. */
void run_verdicts_report_early(RunVerdicts *verdicts);

/* Whether the open pair was reported early, and no point has come since. */
bool run_verdicts_is_reported(const RunVerdicts *verdicts);

/* For a run that will never have a partner. A system's run is incomplete, and all of its time is
 * lost. A reference's run is reported only if `is_alarming`, or if the rules ask for every run. */
void run_verdicts_report_unpaired(RunVerdicts *verdicts, SkoroSide side, Run *run,
                                  bool is_alarming);

/* How many pairs have been opened, including those before a takeover. */
uint64_t run_verdicts_pair_count(const RunVerdicts *verdicts);

/* How many runs this monitor has reported with each Verdict. */
const uint64_t *run_verdicts_counts(const RunVerdicts *verdicts);

void run_verdicts_serialize(RunVerdicts *verdicts, SavedState *saved);

/* Whether a side of the open pair has ended early, as the runs stand. */
bool run_verdicts_has_short_side(const RunVerdicts *verdicts);

#endif
