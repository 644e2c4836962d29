/* A budget of work keeps one expensive check from delaying the others. The loop grants work to a
 * pool, and each check spends it as it compares rows. A check that has spent its budget lets its
 * rows wait until more is granted.
 *
 * Work is counted in the units of skoro_monitor_work and never timed, so results are repeatable. */
#ifndef SKORO_STORAGE_BUDGET_H
#define SKORO_STORAGE_BUDGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WORK_PER_ROW = 1,         /* spent on each row, besides what libskoro counts */
    GRANT_PER_ROW = 8,        /* so ordinary rows never wait here, and a flood slows its sender */
    GRANT_PER_TURN = 1 << 13, /* granted by each turn of the loop while it is busy */
    FULL_BUDGET = 1 << 19,    /* some hundredths of a second */
    LAST_BUDGET = 1 << 24,    /* granted once, when the input has ended */
};

/* Shared by all the checks of a loop, so that a grant need not visit them. */
typedef struct {
    int64_t granted; /* to each check, in total */
    bool is_awaited; /* some check has run out of budget */
} BudgetPool;

typedef struct {
    BudgetPool *budget_pool; /* null if there is no limit */
    int64_t full;            /* at most this much can be saved up; further grants lapse */
    int64_t spent;           /* or lapsed, in total */
} Budget;

static inline Budget budget_of(BudgetPool *budget_pool, int64_t full)
{
    return (Budget){budget_pool, full, budget_pool ? budget_pool->granted - full : 0};
}

static inline void budget_spend(Budget *budget, int64_t work)
{
    if (!budget->budget_pool)
        return;
    int64_t lapsed = budget->budget_pool->granted - budget->full;
    budget->spent = (budget->spent > lapsed ? budget->spent : lapsed) + work;
}

/* If nothing is left, this also asks the pool for more. */
static inline bool budget_is_left(const Budget *budget)
{
    if (!budget->budget_pool || budget->spent < budget->budget_pool->granted)
        return true;
    budget->budget_pool->is_awaited = true;
    return false;
}

static inline void budget_grant_rows(Budget *budget, size_t rows)
{
    budget->spent -= GRANT_PER_ROW * (int64_t)rows;
}

#endif
