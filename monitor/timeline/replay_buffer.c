#include "replay_buffer.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { ROW_TIME, ROW_PERIODIC, ROW_ON_CHANGE, ROW_VALUES };
enum {
    LOST_POINT,
    LOST_CAUSE,
    LOST_FROM,
    LOST_UNTIL,
    LOST_MISSING,
    LOST_ALLOWED,
    LOST_ALL,
    LOST_SIGNALS
};

struct ReplayBuffer {
    size_t signals;
    const bool *on_change;
    double seconds;
    RowQueue rows;
    RowQueue gaps;    /* each goes with the point that ends it, which it names by number */
    uint64_t dropped; /* the number of the oldest point */
    double *held;     /* the changes in rows that have gone; absent for other signals */
    bool has_held;
};

ReplayBuffer *replay_buffer_create(size_t signals, const bool *on_change, double seconds,
                                   size_t limit)
{
    ReplayBuffer *replay_buffer = allocate(1, sizeof *replay_buffer);
    *replay_buffer = (ReplayBuffer){signals,
                                    on_change,
                                    seconds,
                                    {.width = ROW_VALUES + signals, .limit = limit},
                                    {.width = LOST_SIGNALS + signals, .limit = limit + 1},
                                    .held = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < signals; k++)
        replay_buffer->held[k] = absent_value();
    return replay_buffer;
}

void replay_buffer_destroy(ReplayBuffer *replay_buffer)
{
    if (!replay_buffer)
        return;
    row_queue_free(&replay_buffer->rows);
    row_queue_free(&replay_buffer->gaps);
    free(replay_buffer->held);
    free(replay_buffer);
}

void replay_buffer_hold(ReplayBuffer *replay_buffer, const double *values)
{
    for (size_t k = 0; replay_buffer->on_change && k < replay_buffer->signals; k++) {
        if (replay_buffer->on_change[k] && !is_absent(values[k])) {
            replay_buffer->held[k] = values[k];
            replay_buffer->has_held = true;
        }
    }
}

static bool is_next_gap_before(const ReplayBuffer *replay_buffer, size_t row)
{
    return replay_buffer->gaps.count > 0 && row_queue_at(&replay_buffer->gaps, 0)[LOST_POINT] <=
                                                (double)(replay_buffer->dropped + row);
}

static void drop_oldest(ReplayBuffer *replay_buffer)
{
    replay_buffer_hold(replay_buffer, row_queue_at(&replay_buffer->rows, 0) + ROW_VALUES);
    while (is_next_gap_before(replay_buffer, 0))
        row_queue_pop(&replay_buffer->gaps);
    row_queue_pop(&replay_buffer->rows);
    replay_buffer->dropped++;
}

/* The oldest point may be of a topic that leads, and so later than the next. */
static bool is_oldest_needed(const RowQueue *rows, double from)
{
    return row_queue_at(rows, 0)[ROW_TIME] >= from || row_queue_at(rows, 1)[ROW_TIME] >= from;
}

void replay_buffer_add(ReplayBuffer *replay_buffer, const Point *point, double needed_from)
{
    RowQueue *rows = &replay_buffer->rows;
    double kept_from = fmin(point->time - replay_buffer->seconds, needed_from);
    while (rows->count > 1 && (rows->count >= rows->limit || !is_oldest_needed(rows, kept_from)))
        drop_oldest(replay_buffer);
    double *row = row_queue_push(rows);
    if (!row)
        return;
    row[ROW_TIME] = point->time;
    row[ROW_PERIODIC] = point->watermark.periodic;
    row[ROW_ON_CHANGE] = point->watermark.on_change;
    memcpy(row + ROW_VALUES, point->values, replay_buffer->signals * sizeof *row);
}

void replay_buffer_add_gap(ReplayBuffer *replay_buffer, const Gap *gap)
{
    double *row = row_queue_push(&replay_buffer->gaps);
    if (!row)
        return;
    row[LOST_POINT] = (double)(replay_buffer->dropped + replay_buffer->rows.count);
    row[LOST_CAUSE] = gap->cause;
    row[LOST_FROM] = gap->from;
    row[LOST_UNTIL] = gap->until;
    row[LOST_MISSING] = gap->missing;
    row[LOST_ALLOWED] = gap->is_allowed;
    row[LOST_ALL] = !gap->signals;
    if (gap->signals)
        memcpy(row + LOST_SIGNALS, gap->signals, replay_buffer->signals * sizeof *row);
}

void replay_buffer_drop_before(ReplayBuffer *replay_buffer, double time)
{
    while (replay_buffer->rows.count > 0 && row_queue_at(&replay_buffer->rows, 0)[ROW_TIME] < time)
        drop_oldest(replay_buffer);
}

void replay_buffer_forget(ReplayBuffer *replay_buffer)
{
    replay_buffer_drop_before(replay_buffer, INFINITY);
}

/* Topics may trail one another, so this need not be the first row's. */
static double earliest_time(const ReplayBuffer *replay_buffer)
{
    double earliest = INFINITY;
    for (size_t k = 0; k < replay_buffer->rows.count; k++)
        earliest = fmin(earliest, row_queue_at(&replay_buffer->rows, k)[ROW_TIME]);
    return earliest;
}

bool replay_buffer_at(const ReplayBuffer *replay_buffer, size_t place, Point *point)
{
    if (replay_buffer->rows.count == 0 ||
        place >= replay_buffer->rows.count + replay_buffer->has_held)
        return false;
    if (replay_buffer->has_held && place == 0) {
        *point = (Point){earliest_time(replay_buffer), replay_buffer->held, {-INFINITY, -INFINITY}};
        return true;
    }
    const double *row = row_queue_at(&replay_buffer->rows, place - replay_buffer->has_held);
    *point = (Point){row[ROW_TIME], row + ROW_VALUES, {row[ROW_PERIODIC], row[ROW_ON_CHANGE]}};
    return true;
}

bool replay_buffer_has_gaps(const ReplayBuffer *replay_buffer)
{
    return replay_buffer->gaps.count > 0;
}

bool replay_buffer_take_gap(ReplayBuffer *replay_buffer, size_t place, Gap *gap)
{
    if (place < replay_buffer->has_held ||
        !is_next_gap_before(replay_buffer, place - replay_buffer->has_held))
        return false;
    const double *row = row_queue_at(&replay_buffer->gaps, 0);
    *gap = (Gap){(GapCause)row[LOST_CAUSE], row[LOST_FROM],
                 row[LOST_UNTIL],           row[LOST_MISSING],
                 row[LOST_ALLOWED] != 0,    row[LOST_ALL] != 0 ? NULL : row + LOST_SIGNALS};
    row_queue_pop(&replay_buffer->gaps);
    return true;
}
