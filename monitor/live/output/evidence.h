/* Saves the samples around an alarm as a case: a directory of files on which `skoro check`
 * reproduces the alarm. The loop queues a snapshot, and another thread writes it, so that a slow
 * disk delays no decision. A case that cannot be queued or written is logged and dropped. */
#ifndef SKORO_OUTPUT_EVIDENCE_H
#define SKORO_OUTPUT_EVIDENCE_H

#include "adapters/base/json.h"
#include "monitor/check/alarms/reporter.h"
#include "monitor/check/storage/snapshot.h"

typedef struct Evidence Evidence;

/* The oldest cases in the directory are deleted to keep all of them within `limit` bytes. */
Evidence *evidence_start(const char *directory, size_t limit, Problem *problem);

/* Waits until the queued cases are written. */
void evidence_stop(Evidence *evidence);

/* Takes ownership of the snapshot's memory, and copies the event. A violation outside the match
 * needs the snapshot's other rows too. */
void evidence_save(Evidence *evidence, Snapshot *snapshot, ViolationPlace place, json_t *event);

#endif
