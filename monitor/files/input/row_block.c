#include "row_block.h"

#include "adapters/base/memory.h"

bool row_block_add(RowBlock *block, const RecordedRun *run, double time, const double *values)
{
    size_t count = block->run_count;
    if (count == 0 || block->runs[count - 1].number != run->number) {
        block->runs = grow(block->runs, count, sizeof *block->runs);
        block->runs[count] = *run;
        block->runs[block->run_count++].first_row = block->table.count;
    }
    return trace_add(&block->table, time, values);
}

bool row_block_add_loss(RowBlock *block, const Gap *gap)
{
    enum { LOSSES_AT_ONCE = 1024 };
    if (block->loss_count % LOSSES_AT_ONCE == 0) {
        RecordedLoss *losses =
            realloc(block->losses, (block->loss_count + LOSSES_AT_ONCE) * sizeof *losses);
        if (!losses)
            return false;
        block->losses = losses;
    }
    block->losses[block->loss_count++] = (RecordedLoss){block->table.count, *gap};
    return true;
}

bool row_block_copy(RowBlock *block, const RowBlock *source, size_t first_row)
{
    const Trace *table = &source->table;
    size_t rows = table->count - first_row, first_run = source->run_count;
    block->table.signals = table->signals;
    block->table.count = block->run_count = 0;
    if (rows == 0 || !trace_reserve(&block->table, rows))
        return rows == 0;
    block->table.count = rows;
    memcpy(block->table.times, table->times + first_row, rows * sizeof(double));
    memcpy(block->table.values, trace_row(table, first_row),
           rows * table->signals * sizeof(double));
    while (source->runs[--first_run].first_row > first_row)
        continue;
    free(block->runs);
    block->run_count = source->run_count - first_run;
    block->runs = duplicate(source->runs + first_run, block->run_count, sizeof *block->runs);
    for (size_t k = 0; k < block->run_count; k++) {
        block->runs[k].first_row = k == 0 ? 0 : block->runs[k].first_row - first_row;
        block->runs[k].lead_in_count = 0;
    }
    return true;
}

void row_block_free(RowBlock *block)
{
    trace_free(&block->table);
    trace_free(&block->lead_in);
    free(block->lines);
    free(block->losses);
    free(block->runs);
}

bool row_cursor_advance(RowCursor *cursor)
{
    const RowBlock *block = cursor->block;
    while (cursor->row == block->table.count) {
        if (!block->next)
            return false;
        block = block->next;
        *cursor = (RowCursor){.block = block, .last_line = row_cursor_line(cursor)};
    }
    cursor->run = cursor->run ? cursor->run + 1 : block->runs;
    cursor->run_end = row_block_run_end(block, (size_t)(cursor->run - block->runs));
    return true;
}

size_t row_cursor_line(const RowCursor *cursor)
{
    const RowBlock *block = cursor->block;
    if (!block->lines || block->table.count == 0)
        return cursor->last_line;
    return block->lines[cursor->row - (cursor->row == block->table.count)];
}
