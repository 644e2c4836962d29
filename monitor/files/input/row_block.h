/* A block holds consecutive rows of a recording. Blocks form a chain, so that checks can work
 * on one while the next is read. Any number of cursors can move along a chain, each on its own
 * thread. */
#ifndef SKORO_INPUT_ROW_BLOCK_H
#define SKORO_INPUT_ROW_BLOCK_H

#include "adapters/recording/file_reader.h"
#include "monitor/check/storage/trace.h"
#include "monitor/timeline/point.h"

typedef struct {
    RunStart start;
    size_t number; /* in the recording, from 1 */
    size_t first_row;
    size_t first_lead_in, lead_in_count; /* in the block in which the run begins */
} RecordedRun;

/* Samples that the file's sequence numbers show to be missing. */
typedef struct {
    size_t row; /* the one that follows them */
    Gap gap;
} RecordedLoss;

typedef struct RowBlock {
    Trace table;   /* times count from their run's epoch */
    Trace lead_in; /* the rows just before each run's trigger */
    size_t line_capacity;
    size_t *lines;     /* each row's line in the file; null if those are not kept */
    RecordedRun *runs; /* the first may have begun in an earlier block */
    size_t run_count;
    RecordedLoss *losses;
    size_t loss_count;
    ReadResult after;            /* what follows the last row */
    const struct RowBlock *next; /* null until the next block has been read */
} RowBlock;

/* Returns false without memory. */
bool row_block_add(RowBlock *block, const RecordedRun *run, double time, const double *values);

/* Notes a loss before the row that is added next. Returns false without memory. */
bool row_block_add_loss(RowBlock *block, const Gap *gap);

/* Replaces the block's rows by the source's, from `first_row` on, without their losses or lead-in.
 * Returns false without memory. */
bool row_block_copy(RowBlock *block, const RowBlock *source, size_t first_row);
void row_block_free(RowBlock *block);

/* The run must begin in this block. */
static inline SkoroTrace row_block_lead_in(const RowBlock *block, const RecordedRun *run)
{
    const Trace *rows = &block->lead_in;
    return run->lead_in_count == 0
               ? (SkoroTrace){0}
               : (SkoroTrace){rows->times + run->first_lead_in, trace_row(rows, run->first_lead_in),
                              run->lead_in_count};
}

static inline size_t row_block_run_end(const RowBlock *block, size_t run)
{
    return run + 1 < block->run_count ? block->runs[run + 1].first_row : block->table.count;
}

/* A position in a chain of blocks. To start, set `block` and leave the rest zero. */
typedef struct {
    const RowBlock *block;
    const RecordedRun *run;
    size_t row, run_end; /* indices in the block */
    size_t loss;         /* the index of the block's next loss */
    size_t last_line;    /* the last line of the blocks before */
} RowCursor;

/* Moves a cursor at the end of a run to the next run or block. Returns false if there is none
 * yet. */
bool row_cursor_advance(RowCursor *cursor);

/* Returns false at the end of the chain, which may yet grow. */
static inline bool row_cursor_has_row(RowCursor *cursor)
{
    return cursor->row < cursor->run_end || row_cursor_advance(cursor);
}

static inline bool row_cursor_is_at_end(RowCursor *cursor)
{
    return !row_cursor_has_row(cursor) && cursor->block->after == READ_END;
}

/* Returns the gap just before the cursor's row, or null. Call it before feeding the row. */
static inline const Gap *row_cursor_take_loss(RowCursor *cursor)
{
    const RowBlock *block = cursor->block;
    return cursor->loss < block->loss_count && block->losses[cursor->loss].row == cursor->row
               ? &block->losses[cursor->loss++].gap
               : NULL;
}

/* The number of rows from the cursor's on that are of its run, and follow no loss. */
static inline size_t row_cursor_rows_before_loss(const RowCursor *cursor)
{
    const RowBlock *block = cursor->block;
    size_t loss = cursor->loss < block->loss_count ? block->losses[cursor->loss].row : SIZE_MAX;
    return (loss < cursor->run_end ? loss : cursor->run_end) - cursor->row;
}

/* The line of the cursor's row, or of the last row if the cursor is at the end. It is 0 if
 * lines are not kept. */
size_t row_cursor_line(const RowCursor *cursor);

#endif
