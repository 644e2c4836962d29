/* A copy of every check's status at one moment. The loop fills it in one call, so that another
 * thread can format it, for the metrics or the dashboard, without delaying samples. */
#ifndef SKORO_LIVE_STATUS_TABLE_H
#define SKORO_LIVE_STATUS_TABLE_H

#include "runtime.h"

typedef struct {
    char rig[MAX_RIG_NAME_LENGTH + 1]; /* empty if the rig has no name */
    StatusEvent status;                /* its `rig` points to the array above */
    CheckStatus check;
} StatusRow;

typedef struct {
    const Runtime *runtime;
    StatusRow *rows; /* rig by rig */
    size_t count, rigs;
    uint64_t rejected[2][REJECT_CAUSES];
    bool is_journal_failing;
    Problem trouble;
} StatusTable;

/* Call this from any thread but the loop's. False if the loop does not answer. */
bool status_table_take(StatusTable *table, const Runtime *runtime);
void status_table_free(StatusTable *table);

#endif
