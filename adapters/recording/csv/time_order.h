/* Checks that the timestamps of a series of rows never go back. It carries a time of day over
 * midnight, and forgives a step back that is only a rounding error. */
#ifndef SKORO_CSV_TIME_ORDER_H
#define SKORO_CSV_TIME_ORDER_H

#include "adapters/recording/format.h"

/* To start, set the first two fields and leave the rest zero. */
typedef struct {
    const char *file;
    bool is_time_of_day;
    Timestamp previous;
    double first; /* of this run, in seconds */
    size_t steps; /* from row to row in this run */
    int64_t days; /* the number of midnights passed */
} TimeOrder;

bool time_order_correct(TimeOrder *order, FileRow *row, Problem *problem);

static inline bool time_goes_back(Timestamp from, Timestamp to)
{
    if (from.per_second == to.per_second && (from.ticks == to.ticks || from.rest == to.rest))
        return to.ticks < from.ticks || to.rest < from.rest;
    return timestamp_seconds(to) < timestamp_seconds(from);
}

/* Takes the next row, and may correct its timestamp. It is inline because it runs for each row. */
static inline bool time_order_take(TimeOrder *order, FileRow *row, Problem *problem)
{
    if ((order->is_time_of_day || row->begins_run ||
         time_goes_back(order->previous, row->timestamp)) &&
        !time_order_correct(order, row, problem))
        return false;
    order->previous = timestamp_copy(&row->timestamp);
    order->steps += !row->begins_run;
    return true;
}

#endif
