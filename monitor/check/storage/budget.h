/* Keeps one check from holding up the others. Work is counted, never timed, in the library's units.
 * A check that has spent its budget lets its rows wait until more is granted. */
#ifndef SKORO_STORAGE_BUDGET_H
#define SKORO_STORAGE_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

enum {
    WORK_PER_ROW = 1,         /* besides what the library counts */
    GRANT_PER_ROW = 8,        /* a flood of usual rows slows its sender, and none waits here */
    GRANT_PER_TURN = 1 << 13, /* of the loop, while it is busy */
    FULL_BUDGET = 1 << 19,    /* some hundredths of a second */
    LAST_BUDGET = 1 << 24,    /* when the input has ended */
};

/* Shared by all the checks of a loop, so that a grant need not visit them. */
typedef struct {
    int64_t granted; /* to each, in all */
    bool is_awaited; /* some check has run out */
} WorkPool;

typedef struct {
    WorkPool *work_pool; /* null if there is no limit */
    int64_t full;        /* what is granted beyond this lapses */
    int64_t spent;       /* or lapsed, in all */
} Budget;

static inline Budget budget_of(WorkPool *work_pool, int64_t full)
{
    return (Budget){work_pool, full, work_pool ? work_pool->granted - full : 0};
}

static inline void budget_spend(Budget *budget, int64_t work)
{
    if (!budget->work_pool)
        return;
    int64_t lapsed = budget->work_pool->granted - budget->full;
    budget->spent = (budget->spent > lapsed ? budget->spent : lapsed) + work;
}

/* If not, it asks for more. */
static inline bool budget_is_left(const Budget *budget)
{
    if (!budget->work_pool || budget->spent < budget->work_pool->granted)
        return true;
    budget->work_pool->is_awaited = true;
    return false;
}

static inline void budget_grant_row(Budget *budget)
{
    budget->spent -= GRANT_PER_ROW;
}

#endif
