/* The work goes in rounds. In each, the workers check as far as both files have been read, while
 * other threads read on. */
#include "run_checks.h"

#include "adapters/base/memory.h"
#include "check_worker.h"
#include "monitor/files/input/parallel.h"
#include "monitor/files/input/read_ahead.h"

typedef struct {
    CheckWorker workers[MAX_THREADS];
    size_t worker_count;
    ReadAhead *readers[2];
    bool stops_early;
} Checking;

static bool feed_worker(void *context, size_t index, Progress *progress, Problem *problem)
{
    (void)problem;
    Checking *checking = context;
    check_worker_feed(&checking->workers[index], checking->stops_early, progress);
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

/* Asking also moves a worker's cursors off the blocks that they have finished. So every worker is
 * asked, before a block is reused. All give the same answer. */
static bool can_feed(Checking *checking)
{
    bool can = false;
    for (size_t k = 0; k < checking->worker_count; k++)
        can = check_worker_can_feed(&checking->workers[k]);
    return can;
}

static bool run_rounds(Checking *checking, bool is_one_round, Progress *progress, Problem *problem)
{
    RowCursor *cursors = checking->workers[0].cursors;
    while (!has_stopped_early(checking)) {
        bool has_rows = can_feed(checking);
        for (size_t side = 0; side < 2; side++)
            read_ahead_request(checking->readers[side], &cursors[side]);
        if (has_rows)
            parallel_run(feed_worker, checking, checking->worker_count,
                         is_one_round ? progress : NULL, problem);
        else if (row_cursor_is_at_end(&cursors[0]) && row_cursor_is_at_end(&cursors[1]))
            break;
        /* A bad row is an error only once the workers have reached it. */
        else if (!read_ahead_await(checking->readers[0], &cursors[0], problem) ||
                 !read_ahead_await(checking->readers[1], &cursors[1], problem))
            return false;
        progress_show(progress, read_ahead_progress(checking->readers[SKORO_SYSTEM]));
    }
    return true;
}

bool run_checks(Outcomes *outcomes, Comparison *comparison, const BoundCheck *const *checks,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem)
{
    size_t width = parallel_width();
    *outcomes = (Outcomes){.items = allocate(count, sizeof *outcomes->items)};
    /* This thread reads too while it waits. */
    WorkQueue *queue = work_queue_start(
        (WorkQueueSetup){"reading", width > 2 ? 2 : width - 1, .wakeup = -1}, problem);
    if (!queue)
        return false;
    size_t workers = count < width ? count : width;
    workers += workers == 0; /* the files are read even if there is no check */
    Checking checking = {.stops_early = options.stops_early, .worker_count = workers};
    const RowBlock *first_blocks[2];
    for (size_t side = 0; side < 2; side++) {
        checking.readers[side] = read_ahead_create(comparison_recording(comparison, side), queue);
        first_blocks[side] = read_ahead_first_block(checking.readers[side]);
    }
    for (size_t k = 0; k < checking.worker_count; k++)
        check_worker_init(&checking.workers[k], comparison, first_blocks);

    bool is_checked = true;
    for (size_t k = 0; is_checked && k < count; k++)
        is_checked = check_worker_add_check(&checking.workers[k % workers], checks[k],
                                            &outcomes->items[outcomes->count++],
                                            options.allows_partial, problem);
    is_checked =
        is_checked &&
        run_rounds(&checking, recording_is_loaded(comparison_recording(comparison, SKORO_SYSTEM)),
                   progress, problem);
    for (size_t side = 0; side < 2; side++)
        read_ahead_finish(checking.readers[side]);
    for (size_t k = 0; k < checking.worker_count; k++) {
        if (is_checked)
            check_worker_finish(&checking.workers[k]);
        check_worker_conclude(&checking.workers[k]);
    }
    work_queue_stop(queue);
    read_ahead_destroy(checking.readers[0]);
    read_ahead_destroy(checking.readers[1]);
    return is_checked;
}
