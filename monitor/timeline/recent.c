#include "recent.h"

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

struct Recent {
    size_t signals;
    const bool *on_change;
    double seconds;
    RowQueue rows;
    RowQueue holes;   /* each goes with the point that ends it, which it names by number */
    uint64_t dropped; /* the number of the oldest point */
    double *held;     /* the changes in rows that have gone; absent for other signals */
    bool has_held;
};

Recent *recent_create(size_t signals, const bool *on_change, double seconds, size_t limit)
{
    Recent *recent = allocate(1, sizeof *recent);
    *recent = (Recent){signals,
                       on_change,
                       seconds,
                       {.width = ROW_VALUES + signals, .limit = limit},
                       {.width = LOST_SIGNALS + signals, .limit = limit + 1},
                       .held = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < signals; k++)
        recent->held[k] = absent_value();
    return recent;
}

void recent_destroy(Recent *recent)
{
    if (!recent)
        return;
    queue_free(&recent->rows);
    queue_free(&recent->holes);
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

static bool is_next_hole_before(const Recent *recent, size_t row)
{
    return recent->holes.count > 0 &&
           queue_at(&recent->holes, 0)[LOST_POINT] <= (double)(recent->dropped + row);
}

static void drop_oldest(Recent *recent)
{
    recent_hold(recent, queue_at(&recent->rows, 0) + ROW_VALUES);
    while (is_next_hole_before(recent, 0))
        queue_pop(&recent->holes);
    queue_pop(&recent->rows);
    recent->dropped++;
}

/* The oldest point may be of a topic that leads, and so later than the next. */
static bool is_oldest_needed(const RowQueue *rows, double from)
{
    return queue_at(rows, 0)[ROW_TIME] >= from || queue_at(rows, 1)[ROW_TIME] >= from;
}

void recent_add(Recent *recent, const Point *point, double needed_from)
{
    RowQueue *rows = &recent->rows;
    double kept_from = fmin(point->time - recent->seconds, needed_from);
    while (rows->count > 1 && (rows->count >= rows->limit || !is_oldest_needed(rows, kept_from)))
        drop_oldest(recent);
    double *row = queue_push(rows);
    if (!row)
        return;
    row[ROW_TIME] = point->time;
    row[ROW_PERIODIC] = point->settled.periodic;
    row[ROW_ON_CHANGE] = point->settled.on_change;
    memcpy(row + ROW_VALUES, point->values, recent->signals * sizeof *row);
}

void recent_add_hole(Recent *recent, const Hole *hole)
{
    double *row = queue_push(&recent->holes);
    if (!row)
        return;
    row[LOST_POINT] = (double)(recent->dropped + recent->rows.count);
    row[LOST_CAUSE] = hole->cause;
    row[LOST_FROM] = hole->from;
    row[LOST_UNTIL] = hole->until;
    row[LOST_MISSING] = hole->missing;
    row[LOST_ALLOWED] = hole->is_allowed;
    row[LOST_ALL] = !hole->signals;
    if (hole->signals)
        memcpy(row + LOST_SIGNALS, hole->signals, recent->signals * sizeof *row);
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

bool recent_has_holes(const Recent *recent)
{
    return recent->holes.count > 0;
}

bool recent_take_hole(Recent *recent, size_t place, Hole *hole)
{
    if (place < recent->has_held || !is_next_hole_before(recent, place - recent->has_held))
        return false;
    const double *row = queue_at(&recent->holes, 0);
    *hole = (Hole){(HoleCause)row[LOST_CAUSE],
                   row[LOST_FROM],
                   row[LOST_UNTIL],
                   row[LOST_MISSING],
                   row[LOST_ALLOWED] != 0,
                   row[LOST_ALL] != 0 ? NULL : row + LOST_SIGNALS};
    queue_pop(&recent->holes);
    return true;
}
