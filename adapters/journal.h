/* Alarm events on disk, as JSON Lines. docs/operations.md describes the format. */
#ifndef SKORO_JOURNAL_H
#define SKORO_JOURNAL_H

#include <stdint.h>

#include "adapters/base/json.h"

enum { JOURNAL_VERSION = 1 };

typedef struct Journal Journal;

/* Reads what an earlier run left. */
Journal *journal_open(const char *path, Problem *problem);

/* Takes null. */
void journal_close(Journal *journal);

int64_t journal_last_seq(const Journal *journal);

/* The events of the alarms that are raised and not cleared, as a list for the caller to release. */
json_t *journal_open_alarms(const Journal *journal);

/* Null unless writing fails. */
const char *journal_trouble(const Journal *journal);

void journal_add(Journal *journal, json_t *event);

/* Writes and syncs what was added. What cannot be written is kept, up to a bound, for next time. */
void journal_sync(Journal *journal);

/* Goes on in a new file, if the old one was moved away. */
void journal_reopen(Journal *journal);

#endif
