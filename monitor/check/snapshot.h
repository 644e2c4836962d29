/* A copy of the samples that a check holds, for work that must not hold up its decisions. */
#ifndef SKORO_SNAPSHOT_H
#define SKORO_SNAPSHOT_H

#include "check.h"

/* Zero is a valid empty one. Its times count from `epoch`. */
typedef struct {
    const CheckConfig *config;
    char rig[LONGEST_RIG_NAME + 1]; /* empty if there is none */
    double epoch;
    Trace traces[2];
} Snapshot;

/* Reuses the snapshot's memory. Without enough, the traces are left empty. */
void snapshot_take(Snapshot *snapshot, const Check *check, double from, double until);
void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until);
void snapshot_free(Snapshot *snapshot);

size_t snapshot_bytes(const Snapshot *snapshot);

#endif
