/* Saves the samples around an alarm as files on which `skoro check` reproduces it. A thread of its
 * own does the writing, so a slow disk delays no decision. */
#ifndef SKORO_OUTPUT_EVIDENCE_H
#define SKORO_OUTPUT_EVIDENCE_H

#include "adapters/base/json.h"
#include "monitor/check/storage/snapshot.h"

typedef struct Evidence Evidence;

/* The oldest cases in the directory make way once all take more than `limit` bytes. */
Evidence *evidence_start(const char *directory, size_t limit, Problem *problem);

/* Finishes what is queued. Takes null. */
void evidence_stop(Evidence *evidence);

/* Takes the snapshot over, and copies the event. */
void evidence_save(Evidence *evidence, Snapshot *snapshot, json_t *event);

#endif
