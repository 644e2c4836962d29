/* What the monitor's checks make of two recordings. */
#ifndef SKORO_OUTCOME_H
#define SKORO_OUTCOME_H

#include "adapters/event.h"
#include "comparison.h"
#include "progress.h"

typedef struct {
    const CheckConfig *config;
    Verdict verdict;
    double distance, hardest; /* NaN until outcomes_measure */
    json_t *violations, *warnings;
    size_t violation_count; /* of which only the first many are listed */
    Names omissions;        /* what keeps it from being complete */
} Outcome;

typedef struct {
    Outcome *items;
    size_t count;
    Verdict verdict;
} Outcomes;

typedef struct {
    bool allows_partial;
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Feeds the rows in time order, the reference first on a tie. Call outcomes_free whatever the
 * result. */
bool outcomes_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem);
void outcomes_free(Outcomes *outcomes);

/* Adds each check's distance. The recordings must be loaded. */
bool outcomes_measure(Outcomes *outcomes, const Comparison *comparison, Progress *progress,
                      Problem *problem);

/* A line for each of the first `most` violations and warnings, and for each omission. */
void outcome_describe(const Outcome *outcome, size_t most, Buffer *text);

json_t *outcomes_json(const Outcomes *outcomes);
void outcomes_table(const Outcomes *outcomes, Buffer *text);
void outcomes_junit(const Outcomes *outcomes, const Comparison *comparison, Buffer *xml);

/* One self-contained page. The recordings must be loaded. */
bool outcomes_report(const Outcomes *outcomes, const Comparison *comparison, Buffer *html,
                     Problem *problem);

#endif
