/* Reads a recording as a chain of blocks, a few blocks ahead of the checks and on other threads.
 * The blocks that are read do not depend on timing, so neither do the warnings that they cause. */
#ifndef SKORO_INPUT_READ_AHEAD_H
#define SKORO_INPUT_READ_AHEAD_H

#include "adapters/os/work_queue.h"
#include "recording.h"

typedef struct ReadAhead ReadAhead;

/* A recording that is loaded is one block, and needs no reading. */
ReadAhead *read_ahead_create(Recording *recording, WorkQueue *queue);

/* Waits for the blocks that were requested. The recording may then be used again. */
void read_ahead_finish(ReadAhead *reader);

/* It must have been finished. */
void read_ahead_destroy(ReadAhead *reader);

const RowBlock *read_ahead_first_block(const ReadAhead *reader);

/* Reuses the blocks that the cursor has passed, and starts to read further ones. No other cursor
 * may be behind this one. */
void read_ahead_request(ReadAhead *reader, RowCursor *cursor);

/* If the cursor has no row, waits for the next block that was requested, and links it to the chain.
 * Returns false if the file has a bad row there instead. */
bool read_ahead_await(ReadAhead *reader, RowCursor *cursor, Problem *problem);

/* The fraction of the file that the chain covers, as recording_progress. */
double read_ahead_progress(const ReadAhead *reader);

#endif
