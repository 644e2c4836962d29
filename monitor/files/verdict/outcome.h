/* What the monitor's checks make of two recordings. */
#ifndef SKORO_VERDICT_OUTCOME_H
#define SKORO_VERDICT_OUTCOME_H

#include "adapters/event.h"
#include "monitor/files/analysis/traces.h"

typedef struct {
    RunNumbers runs;
    json_t *entry; /* in the outcome's `runs`; may be null */
    UncomparedSpans uncompared;
    double distance, hardest; /* NaN until outcomes_measure */
} ComparedRuns;

typedef struct {
    const BoundCheck *bound; /* the check's; or that of the signal which was found to fail alone */
    Verdict verdict;
    double distance; /* NaN until outcomes_measure */
    json_t *violations, *warnings;
    size_t violation_count; /* of which only the first many are listed */
    Names omissions;        /* what keeps it from being complete */
    json_t *runs;           /* each run's verdict; empty unless a file names its runs */
    ComparedRuns *pairs;
    size_t pair_count;
    RunNumbers shown; /* the first that violates, or else the one with the largest distance */
    size_t shown_violations;
    bool has_partial_rows; /* at some time it had values for some signals, and not for all */
} Outcome;

typedef struct {
    Outcome *items;
    size_t count;
    Verdict verdict;
} Outcomes;

void outcomes_free(Outcomes *outcomes);

/* Gives each check its verdict, and the whole the worst of those. */
void outcomes_judge(Outcomes *outcomes);

/* Adds each check's distance. The recordings must be loaded. */
bool outcomes_measure(Outcomes *outcomes, const Comparison *comparison, Progress *progress,
                      Problem *problem);

/* A line for each of the first `most` violations and warnings, and for each omission. */
void outcome_describe(const Outcome *outcome, size_t most, Buffer *text);

json_t *outcomes_json(const Outcomes *outcomes, const Comparison *comparison);
void outcomes_table(const Outcomes *outcomes, const Comparison *comparison, Buffer *text);
void outcomes_junit(const Outcomes *outcomes, const Comparison *comparison, Buffer *xml);

#endif
