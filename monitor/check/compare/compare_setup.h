/* What the run scheduler and the modules below it work with. The check owns all that this points
 * to, which outlives them. */
#ifndef SKORO_COMPARE_COMPARE_SETUP_H
#define SKORO_COMPARE_COMPARE_SETUP_H

#include "matcher.h"
#include "monitor/check/coverage/coverage.h"
#include "monitor/check/storage/backlog.h"
#include "monitor/check/storage/budget.h"
#include "run_rules.h"

typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels;
    const RunRules *rules;
    CoverageTracker *tracker;
    Matcher *matcher;
    const HealthAlarms *health;
    const Reporter *reporter;
    BudgetPool *budget_pool; /* null if the check's work has no limit */
    PagePool *page_pool;     /* null unless other checks may have the same reference */
} CompareSetup;

#endif
