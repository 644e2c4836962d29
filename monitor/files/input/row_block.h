/* Consecutive rows of a recording. Any number of playheads can go through a chain of blocks. */
#ifndef SKORO_INPUT_ROW_BLOCK_H
#define SKORO_INPUT_ROW_BLOCK_H

#include "adapters/recording/file_reader.h"
#include "monitor/check/storage/trace.h"
#include "monitor/timeline/point.h"

typedef struct {
    RunStart start;
    size_t number; /* in the recording, from 1 */
    size_t first_row;
} RecordedRun;

typedef struct RowBlock {
    Trace table;       /* each time is after its run's epoch */
    size_t *lines;     /* of the rows; null if they are not kept */
    RecordedRun *runs; /* the first may have begun in an earlier block */
    size_t run_count;
    ReadResult after;            /* what follows the last row */
    const struct RowBlock *next; /* null until it is read */
} RowBlock;

/* False without memory. */
bool row_block_add(RowBlock *block, const RecordedRun *run, double time, const double *values);

/* Replaces its rows by those of another, from one of them on. False without memory. */
bool row_block_copy(RowBlock *block, const RowBlock *source, size_t first_row);
void row_block_free(RowBlock *block);

static inline size_t row_block_run_end(const RowBlock *block, size_t run)
{
    return run + 1 < block->run_count ? block->runs[run + 1].first_row : block->table.count;
}

/* Set `block` to start. */
typedef struct {
    const RowBlock *block;
    const RecordedRun *run;
    size_t row, run_end; /* in the block */
    size_t last_line;    /* of the blocks before */
} RowCursor;

bool row_cursor_turn(RowCursor *row_cursor);

/* False if it is at the end of the chain. */
static inline bool row_cursor_has_row(RowCursor *row_cursor)
{
    return row_cursor->row < row_cursor->run_end || row_cursor_turn(row_cursor);
}

/* Of the present row, or else of the last; or 0, if lines are not kept. */
size_t row_cursor_line(const RowCursor *row_cursor);

#endif
