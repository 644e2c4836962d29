/* The journal keeps alarm events on disk, as JSON Lines. Events are synced to it before they are
 * published, and a restarted monitor reads it to continue `seq` and to find the alarms that were
 * left raised. docs/operations.md describes the format.
 *
 * A failed write does not stop the monitor: events wait in memory. A journal belongs to one thread,
 * and a lock on the file keeps other monitors out. */
#ifndef SKORO_JOURNAL_H
#define SKORO_JOURNAL_H

#include <stdint.h>

#include "adapters/base/json.h"

enum { JOURNAL_VERSION = 1 };

typedef struct Journal Journal;

/* Opens or creates the journal, and reads the events that earlier monitors left in it. */
Journal *journal_open(const char *path, Problem *problem);

void journal_close(Journal *journal);

/* Returns 0 if there has been no event. */
int64_t journal_last_seq(const Journal *journal);

/* Returns a new list of the events of the alarms that are raised and not cleared. */
json_t *journal_open_alarms(const Journal *journal);

/* Returns why the last write failed, or null if it succeeded. */
const char *journal_trouble(const Journal *journal);

/* Buffers an event until the next journal_sync. */
void journal_add(Journal *journal, json_t *event);

/* Writes and syncs the buffered events, which blocks on the disk. After a failure they stay
 * buffered, up to a limit, for the next call. */
void journal_sync(Journal *journal);

/* Opens the path again, so that a rotated journal continues in a new file. */
void journal_reopen(Journal *journal);

#endif
