/* The result of each check on two recordings: its verdict, its violations, and what was not
 * compared. The checks fill outcomes in through outcome_notes.h. The functions here add the
 * verdicts and distances, and write the whole as JSON, as a table or as JUnit XML. */
#ifndef SKORO_VERDICT_OUTCOME_H
#define SKORO_VERDICT_OUTCOME_H

#include "adapters/event.h"
#include "monitor/files/analysis/traces.h"

typedef struct {
    RunNumbers runs;
    json_t *entry; /* the pair's entry in the outcome's `runs`; may be null */
    UncomparedSpans uncompared;
    Verdict verdict;
    bool pins[2]; /* these two are as in RunReport */
    double min_distance;
    double distance, hardest; /* `hardest` is the time of that distance; NaN until measured */
} ComparedRuns;

typedef struct {
    const BoundCheck *bound;
    Verdict verdict;
    double distance; /* NaN until outcomes_measure */
    json_t *violations, *warnings;
    size_t violation_count; /* `violations` lists only the first few thousand */
    Names why_incomplete;   /* the reasons why the check is incomplete */
    json_t *runs;           /* each run's verdict; empty unless a file names its runs */
    ComparedRuns *pairs;
    size_t pair_count;
    RunNumbers shown; /* the runs to plot: the first that violate, or else the most distant */
    size_t shown_violations;

} Outcome;

typedef struct {
    Outcome *items;
    size_t count;
    Verdict verdict;
} Outcomes;

void outcomes_free(Outcomes *outcomes);

/* Sets each check's verdict, and the overall one to the worst of those. */
void outcomes_judge(Outcomes *outcomes);

/* Adds each check's distance. The recordings must be loaded. */
bool outcomes_measure(Outcomes *outcomes, const Comparison *comparison, Progress *progress,
                      Problem *problem);

/* Adds a line for each of the first `max_count` violations and warnings, and for each reason why
 * the check is incomplete. */
void outcome_describe(const Outcome *outcome, size_t max_count, Buffer *text);

json_t *outcomes_json(const Outcomes *outcomes, const Comparison *comparison);
void outcomes_table(const Outcomes *outcomes, const Comparison *comparison, Buffer *text);
void outcomes_junit(const Outcomes *outcomes, const Comparison *comparison, Buffer *xml);

#endif
