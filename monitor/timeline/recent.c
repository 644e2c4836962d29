#include "recent.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { ROW_TIME, ROW_PERIODIC, ROW_ON_CHANGE, ROW_VALUES };

struct Recent {
    size_t signals;
    const bool *on_change;
    double seconds;
    RowQueue rows;
    double *held; /* the changes in rows that have gone; absent for other signals */
    bool has_held;
};

Recent *recent_create(size_t signals, const bool *on_change, double seconds, size_t limit)
{
    Recent *recent = allocate(1, sizeof *recent);
    *recent = (Recent){signals,
                       on_change,
                       seconds,
                       {.width = ROW_VALUES + signals, .limit = limit},
                       allocate(signals, sizeof(double)),
                       false};
    for (size_t k = 0; k < signals; k++)
        recent->held[k] = absent_value();
    return recent;
}

void recent_destroy(Recent *recent)
{
    if (!recent)
        return;
    queue_free(&recent->rows);
    free(recent->held);
    free(recent);
}

void recent_hold(Recent *recent, const double *values)
{
    for (size_t k = 0; recent->on_change && k < recent->signals; k++) {
        if (recent->on_change[k] && !is_absent(values[k])) {
            recent->held[k] = values[k];
            recent->has_held = true;
        }
    }
}

static void drop_oldest(Recent *recent)
{
    recent_hold(recent, queue_at(&recent->rows, 0) + ROW_VALUES);
    queue_pop(&recent->rows);
}

void recent_add(Recent *recent, const Point *point, double needed_from)
{
    RowQueue *rows = &recent->rows;
    double kept_from = fmin(point->time - recent->seconds, needed_from);
    while (rows->count > 1 &&
           (rows->count >= rows->limit || queue_at(rows, 1)[ROW_TIME] < kept_from))
        drop_oldest(recent);
    double *row = queue_push(rows);
    if (!row)
        return;
    row[ROW_TIME] = point->time;
    row[ROW_PERIODIC] = point->settled.periodic;
    row[ROW_ON_CHANGE] = point->settled.on_change;
    memcpy(row + ROW_VALUES, point->values, recent->signals * sizeof *row);
}

void recent_drop_before(Recent *recent, double time)
{
    while (recent->rows.count > 0 && queue_at(&recent->rows, 0)[ROW_TIME] < time)
        drop_oldest(recent);
}

void recent_forget(Recent *recent)
{
    recent_drop_before(recent, INFINITY);
}

/* Topics may trail one another, so this need not be the first row's. */
static double earliest_time(const Recent *recent)
{
    double earliest = INFINITY;
    for (size_t k = 0; k < recent->rows.count; k++)
        earliest = fmin(earliest, queue_at(&recent->rows, k)[ROW_TIME]);
    return earliest;
}

bool recent_at(const Recent *recent, size_t place, Point *point)
{
    if (recent->rows.count == 0 || place >= recent->rows.count + recent->has_held)
        return false;
    if (recent->has_held && place == 0) {
        *point = (Point){earliest_time(recent), recent->held, {-INFINITY, -INFINITY}};
        return true;
    }
    const double *row = queue_at(&recent->rows, place - recent->has_held);
    *point = (Point){row[ROW_TIME], row + ROW_VALUES, {row[ROW_PERIODIC], row[ROW_ON_CHANGE]}};
    return true;
}
