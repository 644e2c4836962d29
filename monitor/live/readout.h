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
} ReadoutRow;

typedef struct {
    const Service *service;
    ReadoutRow *rows; /* rig by rig */
    size_t count, rigs;
    uint64_t rejected[2][REJECT_CAUSES];
    int64_t seq;
    bool is_journal_failing;
    Problem trouble;
} Readout;

/* From any thread but the loop's. False if the loop does not answer. */
bool readout_take(Readout *readout, Service *service);
void readout_free(Readout *readout);

/* In Prometheus's text format. */
void readout_metrics(const Readout *readout, Buffer *text);

#endif
