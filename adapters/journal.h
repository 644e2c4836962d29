/* Alarm events on disk, as JSON Lines. docs/operations.md describes the format. */
#ifndef SKORO_JOURNAL_H
#define SKORO_JOURNAL_H

#include <stdint.h>

#include "adapters/base/console.h"
#include "adapters/base/json.h"

enum { JOURNAL_VERSION = 1 };

typedef struct {
    char *path;
    int descriptor;
    Buffer unwritten;
    json_t *open;    /* the events of the alarms that are raised and not cleared */
    json_t *latest;  /* the event with the highest seq */
    Problem trouble; /* empty unless writing fails */
    LogLimit complaints;
} Journal;

/* Reads what an earlier run left. Call journal_close whatever the result. */
bool journal_open(Journal *journal, const char *path, Problem *problem);
void journal_close(Journal *journal);

int64_t journal_last_seq(const Journal *journal);

void journal_add(Journal *journal, json_t *event);

/* Writes and syncs what was added. What cannot be written is kept, up to a bound, for next time. */
void journal_sync(Journal *journal);

/* Goes on in a new file, if the old one was moved away. */
void journal_reopen(Journal *journal);

#endif
