/* Every check's numbers at one moment, copied out so that another thread can format them. */
#ifndef SKORO_LIVE_STATUS_TABLE_H
#define SKORO_LIVE_STATUS_TABLE_H

#include "runtime.h"

typedef struct {
    char rig[MAX_RIG_NAME_LENGTH + 1]; /* empty if there is none */
    StatusEvent status;                /* its rig points at the above */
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

/* From any thread but the loop's. False if the loop does not answer. */
bool status_table_take(StatusTable *table, const Runtime *runtime);
void status_table_free(StatusTable *table);

#endif
