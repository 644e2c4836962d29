/* The work goes in rounds. In each, the workers check the blocks that have been read, while
 * other threads read the next. */
#include "run_checks.h"

#include "adapters/base/memory.h"
#include "check_worker.h"
#include "monitor/files/input/parallel.h"

/* A recording as a chain of blocks, so that the next block can be read while others are
 * checked. */

enum { FEED_BLOCKS = 3 };

typedef struct {
    Recording *recording;
    RowBlock ring[FEED_BLOCKS];
    size_t oldest, newest; /* the ends of the chain, counted from the file's first block */
    bool has_read;         /* the block after the newest has been read, but not linked */
    Problem problem;       /* set if the chain ends in an error */
} Feed;

static RowBlock *block_at(Feed *feed, size_t place)
{
    return &feed->ring[place % FEED_BLOCKS];
}

/* Returns the first block. */
static const RowBlock *feed_start(Feed *feed, Recording *recording)
{
    *feed = (Feed){recording, .ring[0].after = READ_ROW};
    return recording_is_loaded(recording) ? recording_block(recording) : &feed->ring[0];
}

static void feed_free(Feed *feed)
{
    for (size_t k = 0; k < FEED_BLOCKS; k++)
        row_block_free(&feed->ring[k]);
}

/* Releases the blocks that the cursor has passed, and returns whether to read another. */
static bool feed_wants_block(Feed *feed, RowCursor *row_cursor)
{
    if (recording_is_loaded(feed->recording) || block_at(feed, feed->newest)->after != READ_ROW)
        return false;
    bool has_row = row_cursor_has_row(row_cursor);
    while (block_at(feed, feed->oldest) != row_cursor->block)
        feed->oldest++;
    /* Reading ahead in a pipe could block, although the rows already read may decide the verdict.
     */
    return recording_can_be_reopened(feed->recording)
               ? feed->newest - feed->oldest + 1 < FEED_BLOCKS
               : !has_row;
}

/* This touches nothing that a cursor can reach, so it may run beside the workers. */
static void feed_read(Feed *feed)
{
    /* The block is filled as a copy, since in the ring it shares a cache line with one that is in
     * use. */
    RowBlock block = *block_at(feed, feed->newest + 1);
    recording_read_block(feed->recording, &block, &feed->problem);
    *block_at(feed, feed->newest + 1) = block;
    feed->has_read = true;
}

static void feed_link(Feed *feed)
{
    if (feed->has_read) {
        block_at(feed, feed->newest)->next = block_at(feed, feed->newest + 1);
        feed->newest++;
    }
    feed->has_read = false;
}

typedef struct {
    bool stops_early;
    Feed feeds[2];
    CheckWorker workers[MAX_THREADS];
    size_t check_worker_count;
    /* This round's tasks: `playing` workers, which is all or none, and then `reading` files. */
    size_t playing, reading;
    Feed *due[2];
} Checking;

static bool do_task(void *context, size_t index, Progress *progress, Problem *problem)
{
    (void)problem; /* a bad row is an error only once the workers reach it */
    Checking *checking = context;
    if (index < checking->playing)
        check_worker_play(&checking->workers[index], checking->stops_early, progress);
    else
        feed_read(checking->due[index - checking->playing]);
    return true;
}

static bool has_stopped_early(const Checking *checking)
{
    for (size_t k = 0; checking->stops_early && k < checking->check_worker_count; k++) {
        if (check_worker_has_violation(&checking->workers[k]))
            return true;
    }
    return false;
}

static void plan_round(Checking *checking)
{
    /* Asking also moves a worker's cursors off the blocks that they have finished. So every worker
     * is asked, before a block is reused. */
    for (size_t k = 0; k < checking->check_worker_count; k++)
        checking->playing =
            check_worker_can_play(&checking->workers[k]) ? checking->check_worker_count : 0;
    checking->reading = 0;
    for (size_t side = 0; side < 2; side++) {
        if (feed_wants_block(&checking->feeds[side], &checking->workers[0].row_cursors[side]))
            checking->due[checking->reading++] = &checking->feeds[side];
    }
}

/* Returns the file whose next row could not be read, or null. The reference comes first. */
static const Feed *failed_feed(Checking *checking)
{
    for (size_t side = 0; side < 2; side++) {
        RowCursor *row_cursor = &checking->workers[0].row_cursors[side];
        if (!row_cursor_has_row(row_cursor) && row_cursor->block->after == READ_ERROR)
            return &checking->feeds[side];
    }
    return NULL;
}

static bool play_rounds(Checking *checking, Progress *progress, Problem *problem)
{
    const Recording *system = checking->feeds[SKORO_SYSTEM].recording;
    bool is_one_round = recording_is_loaded(system);
    while (!has_stopped_early(checking)) {
        plan_round(checking);
        const Feed *failed = failed_feed(checking);
        if (failed)
            *problem = failed->problem;
        if (failed || checking->playing + checking->reading == 0)
            return !failed;
        parallel_run(do_task, checking, checking->playing + checking->reading,
                     is_one_round ? progress : NULL, problem);
        feed_link(&checking->feeds[0]);
        feed_link(&checking->feeds[1]);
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
    Checking checking = {options.stops_early, .check_worker_count = workers};
    const RowBlock *first_blocks[2];
    for (size_t side = 0; side < 2; side++)
        first_blocks[side] =
            feed_start(&checking.feeds[side], comparison_recording(comparison, side));
    for (size_t k = 0; k < checking.check_worker_count; k++)
        check_worker_init(&checking.workers[k], comparison, first_blocks);

    bool is_checked = true;
    for (size_t k = 0; is_checked && k < count; k++)
        is_checked = check_worker_add_check(&checking.workers[k % workers], checks[k],
                                            &outcomes->items[outcomes->count++],
                                            options.allows_partial, problem);
    is_checked = is_checked && play_rounds(&checking, progress, problem);
    for (size_t k = 0; k < checking.check_worker_count; k++) {
        if (is_checked)
            check_worker_finish(&checking.workers[k]);
        check_worker_conclude(&checking.workers[k]);
    }
    feed_free(&checking.feeds[0]);
    feed_free(&checking.feeds[1]);
    return is_checked;
}
