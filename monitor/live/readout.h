/* Every check's numbers at one moment, copied out so that another thread can format them. */
#ifndef SKORO_READOUT_H
#define SKORO_READOUT_H

#include "service.h"

typedef struct {
    char rig[LONGEST_RIG_NAME + 1]; /* empty if there is none */
    StatusEvent status;             /* its rig points at the above */
    unsigned alarming;              /* the active reasons, less a distance that only warns */
    uint64_t alarms[REASONS], warnings;
    size_t held[2];
} CensusRow;

typedef struct {
    const Service *service;
    CensusRow *rows; /* rig by rig */
    size_t count, rigs;
    uint64_t rejected[2][REJECT_CAUSES];
    int64_t seq;
    bool is_journal_failing;
    Problem trouble;
} Census;

/* From any thread but the loop's. False if the loop does not answer. */
bool census_take(Census *census, Service *service);
void census_free(Census *census);

/* In Prometheus's text format. */
void census_metrics(const Census *census, Buffer *text);

#endif
