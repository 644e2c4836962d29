/* Every check's numbers at one moment, copied out so that another thread can format them. */
#ifndef SKORO_READOUT_H
#define SKORO_READOUT_H

#include "parts.h"

typedef struct {
    char rig[LONGEST_RIG_NAME + 1]; /* empty if there is none */
    StatusEvent status;             /* its rig points at the above */
    CheckStatus check;
} ReadoutRow;

typedef struct {
    const Parts *parts;
    ReadoutRow *rows; /* rig by rig */
    size_t count, rigs;
    uint64_t rejected[2][REJECT_CAUSES];
    bool is_journal_failing;
    Problem trouble;
} Readout;

/* From any thread but the loop's. False if the loop does not answer. */
bool readout_take(Readout *readout, const Parts *parts);
void readout_free(Readout *readout);

#endif
