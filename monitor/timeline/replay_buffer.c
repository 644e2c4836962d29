#include "replay_buffer.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

/* A RowQueue holds only doubles. These are the columns in which a point and a gap are stored. */
enum { POINT_FIELD_TIME, POINT_FIELD_PERIODIC, POINT_FIELD_ON_CHANGE, POINT_FIELD_VALUES };
enum {
    GAP_FIELD_POINT,
    GAP_FIELD_CAUSE,
    GAP_FIELD_FROM,
    GAP_FIELD_UNTIL,
    GAP_FIELD_MISSING,
    GAP_FIELD_ALLOWED,
    GAP_FIELD_ALL,
    GAP_FIELD_SIGNALS
};

struct ReplayBuffer {
    size_t signals;
    const bool *on_change;
    double seconds;
    RowQueue points;
    RowQueue gaps;    /* each has the number of the point that ends it */
    uint64_t dropped; /* how many points were dropped, and so the oldest point's number */
    double *held;     /* the last changes in dropped points; absent for other signals */
    bool has_held;
};

ReplayBuffer *replay_buffer_create(size_t signals, const bool *on_change, double seconds,
                                   size_t limit)
{
    ReplayBuffer *buffer = allocate(1, sizeof *buffer);
    *buffer = (ReplayBuffer){signals,
                             on_change,
                             seconds,
                             {.width = POINT_FIELD_VALUES + signals, .limit = limit},
                             {.width = GAP_FIELD_SIGNALS + signals, .limit = limit + 1},
                             .held = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < signals; k++)
        buffer->held[k] = absent_value();
    return buffer;
}

void replay_buffer_destroy(ReplayBuffer *buffer)
{
    if (!buffer)
        return;
    row_queue_free(&buffer->points);
    row_queue_free(&buffer->gaps);
    free(buffer->held);
    free(buffer);
}

void replay_buffer_note_changes(ReplayBuffer *buffer, const double *values)
{
    for (size_t k = 0; buffer->on_change && k < buffer->signals; k++) {
        if (buffer->on_change[k] && !is_absent(values[k])) {
            buffer->held[k] = values[k];
            buffer->has_held = true;
        }
    }
}

static bool is_next_gap_before(const ReplayBuffer *buffer, size_t row)
{
    return buffer->gaps.count > 0 &&
           row_queue_at(&buffer->gaps, 0)[GAP_FIELD_POINT] <= (double)(buffer->dropped + row);
}

static void drop_oldest(ReplayBuffer *buffer)
{
    replay_buffer_note_changes(buffer, row_queue_at(&buffer->points, 0) + POINT_FIELD_VALUES);
    while (is_next_gap_before(buffer, 0))
        row_queue_pop(&buffer->gaps);
    row_queue_pop(&buffer->points);
    buffer->dropped++;
}

/* The oldest point may come from a topic that leads, and so be later than the next point. */
static bool is_oldest_needed(const RowQueue *points, double from)
{
    return row_queue_at(points, 0)[POINT_FIELD_TIME] >= from ||
           row_queue_at(points, 1)[POINT_FIELD_TIME] >= from;
}

void replay_buffer_add(ReplayBuffer *buffer, const Point *point, double needed_from)
{
    RowQueue *points = &buffer->points;
    double kept_from = fmin(point->time - buffer->seconds, needed_from);
    while (points->count > 1 &&
           (points->count >= points->limit || !is_oldest_needed(points, kept_from)))
        drop_oldest(buffer);
    double *row = row_queue_push(points);
    if (!row)
        return;
    row[POINT_FIELD_TIME] = point->time;
    row[POINT_FIELD_PERIODIC] = point->watermark.periodic;
    row[POINT_FIELD_ON_CHANGE] = point->watermark.on_change;
    memcpy(row + POINT_FIELD_VALUES, point->values, buffer->signals * sizeof *row);
}

void replay_buffer_add_gap(ReplayBuffer *buffer, const Gap *gap)
{
    double *row = row_queue_push(&buffer->gaps);
    if (!row)
        return;
    row[GAP_FIELD_POINT] = (double)(buffer->dropped + buffer->points.count);
    row[GAP_FIELD_CAUSE] = gap->cause;
    row[GAP_FIELD_FROM] = gap->from;
    row[GAP_FIELD_UNTIL] = gap->until;
    row[GAP_FIELD_MISSING] = gap->missing;
    row[GAP_FIELD_ALLOWED] = gap->is_allowed;
    row[GAP_FIELD_ALL] = !gap->signals;
    if (gap->signals)
        memcpy(row + GAP_FIELD_SIGNALS, gap->signals, buffer->signals * sizeof *row);
}

void replay_buffer_drop_before(ReplayBuffer *buffer, double time)
{
    while (buffer->points.count > 0 && row_queue_at(&buffer->points, 0)[POINT_FIELD_TIME] < time)
        drop_oldest(buffer);
}

void replay_buffer_clear(ReplayBuffer *buffer)
{
    replay_buffer_drop_before(buffer, INFINITY);
}

/* Topics may trail each other, so the oldest point need not have the earliest time. */
static double earliest_time(const ReplayBuffer *buffer)
{
    double earliest = INFINITY;
    for (size_t k = 0; k < buffer->points.count; k++)
        earliest = fmin(earliest, row_queue_at(&buffer->points, k)[POINT_FIELD_TIME]);
    return earliest;
}

bool replay_buffer_at(const ReplayBuffer *buffer, size_t index, Point *point)
{
    if (buffer->points.count == 0 || index >= buffer->points.count + buffer->has_held)
        return false;
    if (buffer->has_held && index == 0) {
        *point = (Point){earliest_time(buffer), buffer->held, {-INFINITY, -INFINITY}};
        return true;
    }
    const double *row = row_queue_at(&buffer->points, index - buffer->has_held);
    *point = (Point){row[POINT_FIELD_TIME],
                     row + POINT_FIELD_VALUES,
                     {row[POINT_FIELD_PERIODIC], row[POINT_FIELD_ON_CHANGE]}};
    return true;
}

bool replay_buffer_has_gaps(const ReplayBuffer *buffer)
{
    return buffer->gaps.count > 0;
}

bool replay_buffer_take_gap(ReplayBuffer *buffer, size_t index, Gap *gap)
{
    if (index < buffer->has_held || !is_next_gap_before(buffer, index - buffer->has_held))
        return false;
    const double *row = row_queue_at(&buffer->gaps, 0);
    *gap = (Gap){
        (GapCause)row[GAP_FIELD_CAUSE], row[GAP_FIELD_FROM],
        row[GAP_FIELD_UNTIL],           row[GAP_FIELD_MISSING],
        row[GAP_FIELD_ALLOWED] != 0,    row[GAP_FIELD_ALL] != 0 ? NULL : row + GAP_FIELD_SIGNALS};
    row_queue_pop(&buffer->gaps);
    return true;
}
