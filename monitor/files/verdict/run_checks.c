/* The work goes in rounds. In each, the workers check the blocks that have been read, while
 * other threads read the next. */
#include "run_checks.h"

#include "adapters/base/memory.h"
#include "check_worker.h"
#include "monitor/files/input/parallel.h"

/* A recording as a chain of blocks, so that the next block can be read while others are
 * checked. */

enum { BLOCKS_AHEAD = 3 };

typedef struct {
    Recording *recording;
    RowBlock ring[BLOCKS_AHEAD];
    size_t oldest, newest; /* the ends of the chain, counted from the file's first block */
    bool has_read;         /* the block after the newest has been read, but not linked */
    Problem problem;       /* set if the chain ends in an error */
} ReadAhead;

static RowBlock *block_at(ReadAhead *reader, size_t index)
{
    return &reader->ring[index % BLOCKS_AHEAD];
}

/* Returns the first block. */
static const RowBlock *read_ahead_start(ReadAhead *reader, Recording *recording)
{
    *reader = (ReadAhead){recording, .ring[0].after = READ_ROW};
    return recording_is_loaded(recording) ? recording_block(recording) : &reader->ring[0];
}

static void read_ahead_free(ReadAhead *reader)
{
    for (size_t k = 0; k < BLOCKS_AHEAD; k++)
        row_block_free(&reader->ring[k]);
}

/* Releases the blocks that the cursor has passed, and returns whether to read another. */
static bool read_ahead_wants_block(ReadAhead *reader, RowCursor *cursor)
{
    if (recording_is_loaded(reader->recording) ||
        block_at(reader, reader->newest)->after != READ_ROW)
        return false;
    bool has_row = row_cursor_has_row(cursor);
    while (block_at(reader, reader->oldest) != cursor->block)
        reader->oldest++;
    /* Reading ahead in a pipe could block, although the rows already read may decide
     * the verdict. */
    return recording_can_be_reopened(reader->recording)
               ? reader->newest - reader->oldest + 1 < BLOCKS_AHEAD
               : !has_row;
}

/* This touches nothing that a cursor can reach, so it may run beside the workers. */
static void read_ahead_read(ReadAhead *reader)
{
    /* The block is filled as a copy, since in the ring it shares a cache line with one that is in
     * use. */
    RowBlock block = *block_at(reader, reader->newest + 1);
    recording_read_block(reader->recording, &block, &reader->problem);
    *block_at(reader, reader->newest + 1) = block;
    reader->has_read = true;
}

static void read_ahead_link(ReadAhead *reader)
{
    if (reader->has_read) {
        block_at(reader, reader->newest)->next = block_at(reader, reader->newest + 1);
        reader->newest++;
    }
    reader->has_read = false;
}

typedef struct {
    bool stops_early;
    ReadAhead readers[2];
    CheckWorker workers[MAX_THREADS];
    size_t worker_count;
    /* This round's tasks: all workers or none, and then the readers that are due. */
    size_t busy_workers, busy_readers;
    ReadAhead *due[2];
} Checking;

static bool do_task(void *context, size_t index, Progress *progress, Problem *problem)
{
    (void)problem; /* a bad row is an error only once the workers reach it */
    Checking *checking = context;
    if (index < checking->busy_workers)
        check_worker_feed(&checking->workers[index], checking->stops_early, progress);
    else
        read_ahead_read(checking->due[index - checking->busy_workers]);
    return true;
}

static bool has_stopped_early(const Checking *checking)
{
    for (size_t k = 0; checking->stops_early && k < checking->worker_count; k++) {
        if (check_worker_has_violation(&checking->workers[k]))
            return true;
    }
    return false;
}

static void plan_round(Checking *checking)
{
    /* Asking also moves a worker's cursors off the blocks that they have finished. So every worker
     * is asked, before a block is reused. */
    for (size_t k = 0; k < checking->worker_count; k++)
        checking->busy_workers =
            check_worker_can_feed(&checking->workers[k]) ? checking->worker_count : 0;
    checking->busy_readers = 0;
    for (size_t side = 0; side < 2; side++) {
        if (read_ahead_wants_block(&checking->readers[side], &checking->workers[0].cursors[side]))
            checking->due[checking->busy_readers++] = &checking->readers[side];
    }
}

/* Returns the file whose next row could not be read, or null. The reference comes first. */
static const ReadAhead *failed_reader(Checking *checking)
{
    for (size_t side = 0; side < 2; side++) {
        RowCursor *cursor = &checking->workers[0].cursors[side];
        if (!row_cursor_has_row(cursor) && cursor->block->after == READ_ERROR)
            return &checking->readers[side];
    }
    return NULL;
}

static bool run_rounds(Checking *checking, Progress *progress, Problem *problem)
{
    const Recording *system = checking->readers[SKORO_SYSTEM].recording;
    bool is_one_round = recording_is_loaded(system);
    while (!has_stopped_early(checking)) {
        plan_round(checking);
        const ReadAhead *failed = failed_reader(checking);
        if (failed)
            *problem = failed->problem;
        if (failed || checking->busy_workers + checking->busy_readers == 0)
            return !failed;
        parallel_run(do_task, checking, checking->busy_workers + checking->busy_readers,
                     is_one_round ? progress : NULL, problem);
        read_ahead_link(&checking->readers[0]);
        read_ahead_link(&checking->readers[1]);
        progress_show(progress, recording_progress(system));
    }
    return true;
}

bool run_checks(Outcomes *outcomes, Comparison *comparison, const BoundCheck *const *checks,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem)
{
    size_t width = parallel_width();
    *outcomes = (Outcomes){.items = allocate(count, sizeof *outcomes->items)};
    size_t workers = count < width ? count : width;
    workers += workers == 0; /* the files are read even if there is no check */
    Checking checking = {options.stops_early, .worker_count = workers};
    const RowBlock *first_blocks[2];
    for (size_t side = 0; side < 2; side++)
        first_blocks[side] =
            read_ahead_start(&checking.readers[side], comparison_recording(comparison, side));
    for (size_t k = 0; k < checking.worker_count; k++)
        check_worker_init(&checking.workers[k], comparison, first_blocks);

    bool is_checked = true;
    for (size_t k = 0; is_checked && k < count; k++)
        is_checked = check_worker_add_check(&checking.workers[k % workers], checks[k],
                                            &outcomes->items[outcomes->count++],
                                            options.allows_partial, problem);
    is_checked = is_checked && run_rounds(&checking, progress, problem);
    for (size_t k = 0; k < checking.worker_count; k++) {
        if (is_checked)
            check_worker_finish(&checking.workers[k]);
        check_worker_conclude(&checking.workers[k]);
    }
    read_ahead_free(&checking.readers[0]);
    read_ahead_free(&checking.readers[1]);
    return is_checked;
}
