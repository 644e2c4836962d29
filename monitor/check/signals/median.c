#include "median.h"

#include <math.h>
#include <string.h>

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { TIME, VALUE, WIDTH };

/* `next`, `first` and `end` are indices into `samples`. */
struct Median {
    MedianSetup setup;
    double reach; /* of the window, to either side */
    RowQueue samples;
    size_t next;       /* the first sample that has not been emitted */
    size_t first, end; /* the samples whose values are in `sorted` */
    double *sorted;
    size_t capacity;
};

Median *median_create(const MedianSetup *setup)
{
    /* A sample at exactly half the length is inside, whatever the rounding of its timestamp. */
    Median median = {*setup, setup->seconds / 2 * (1 + 1e-4),
                     .samples = {.width = WIDTH, .limit = setup->limit}};
    return duplicate(&median, 1, sizeof median);
}

void median_destroy(Median *median)
{
    if (!median)
        return;
    row_queue_free(&median->samples);
    free(median->sorted);
    free(median);
}

static double time_at(const Median *median, size_t index)
{
    return row_queue_at(&median->samples, index)[TIME];
}

/* Adds a sample's value to `sorted` or removes it. The caller then moves `first` or `end`. */
static void update_sorted(Median *median, size_t index, bool adds)
{
    double value = row_queue_at(&median->samples, index)[VALUE], *sorted = median->sorted;
    size_t count = median->end - median->first, low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (sorted[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    memmove(sorted + low + adds, sorted + low + !adds, (count - low - !adds) * sizeof *sorted);
    if (adds)
        sorted[low] = value;
}

static void move_window(Median *median, size_t first, size_t end)
{
    for (; median->end < end; median->end++)
        update_sorted(median, median->end, true);
    for (; median->first > first; median->first--)
        update_sorted(median, median->first - 1, true);
    for (; median->first < first; median->first++)
        update_sorted(median, median->first, false);
    for (; median->end > end; median->end--)
        update_sorted(median, median->end - 1, false);
}

static void drop_oldest(Median *median)
{
    if (median->first == 0)
        move_window(median, 1, median->end > 1 ? median->end : 1);
    row_queue_pop(&median->samples);
    median->next--;
    median->first--;
    median->end--;
}

/* Returns false if the next sample must wait for later ones. */
static bool emit_next(Median *median, bool is_draining)
{
    double time = time_at(median, median->next);
    while (time - time_at(median, 0) > median->reach)
        drop_oldest(median);
    size_t next = median->next, after = median->samples.count - 1 - next;
    size_t half = next < after ? next : after;
    if (half < next && time_at(median, next + after) - time <= median->reach && !is_draining)
        return false;
    while (time_at(median, next + half) - time > median->reach)
        half--;
    move_window(median, next - half, next + half + 1);
    median->next++;
    median->setup.emit(median->setup.context, time, median->sorted[half]);
    return true;
}

static void emit_all(Median *median, bool is_draining)
{
    while (median->next < median->samples.count && emit_next(median, is_draining))
        continue;
}

static double *make_room(Median *median)
{
    if (median->samples.count == median->capacity) {
        double *sorted = reallocarray(median->sorted, 2 * median->capacity + 8, sizeof *sorted);
        if (!sorted)
            return NULL;
        median->sorted = sorted;
        median->capacity = 2 * median->capacity + 8;
    }
    return row_queue_push(&median->samples);
}

bool median_add(Median *median, double time, double value)
{
    double *sample = isnan(value) ? NULL : make_room(median);
    if (!sample) {
        median_break(median);
        median->setup.emit(median->setup.context, time, NAN);
        return isnan(value);
    }
    if (median->setup.wrap > 0 && median->samples.count > 1) {
        double before = row_queue_at(&median->samples, median->samples.count - 2)[VALUE];
        value = before + remainder(value - before, median->setup.wrap);
    }
    sample[TIME] = time;
    sample[VALUE] = value;
    emit_all(median, false);
    return true;
}

void median_drain(Median *median)
{
    emit_all(median, true);
}

void median_break(Median *median)
{
    median_drain(median);
    median->samples.count = median->next = median->first = median->end = 0;
}

double median_waiting_since(const Median *median)
{
    return median->next < median->samples.count ? time_at(median, median->next) : INFINITY;
}
