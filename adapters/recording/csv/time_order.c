#include "time_order.h"

enum { SECONDS_PER_DAY = 86400, MAX_DAYS = 36500 };

/* A time of day that falls by more than half a day has passed midnight. */
static void carry_days(TimeOrder *order, FileRow *row)
{
    const int64_t day = (int64_t)SECONDS_PER_DAY * row->timestamp.per_second;
    row->timestamp.ticks += order->days * day;
    double fall = timestamp_seconds(order->previous) - timestamp_seconds(row->timestamp);
    if (!row->begins_run && fall > SECONDS_PER_DAY / 2.0 && order->days < MAX_DAYS) {
        order->days++;
        row->timestamp.ticks += day;
    }
}

/* The error of a double's last digits is always forgiven. That of a float is forgiven only if it is
 * also tiny beside the usual step, since a millionth of a Unix time is half an hour. */
static bool is_rounding_error(const TimeOrder *order, Timestamp timestamp)
{
    double previous = timestamp_seconds(order->previous),
           fall = previous - timestamp_seconds(timestamp);
    double step = order->steps > 0 ? (previous - order->first) / (double)order->steps : 0;
    return fall <= 4 * DBL_EPSILON * fabs(previous) ||
           (fall <= 1e-6 * fmax(fabs(previous), step) && fall <= 1e-3 * step);
}

bool time_order_correct(TimeOrder *order, FileRow *row, Problem *problem)
{
    /* A stray date or number in the column is no time of day. */
    if (order->is_time_of_day && row->timestamp.per_second == NANOSECONDS_PER_SECOND &&
        fabs(timestamp_seconds(row->timestamp)) < 2 * SECONDS_PER_DAY)
        carry_days(order, row);
    if (row->begins_run) {
        order->first = timestamp_seconds(row->timestamp);
        order->steps = 0;
    } else if (time_goes_back(order->previous, row->timestamp)) {
        if (!is_rounding_error(order, row->timestamp))
            return FAIL(problem,
                        "%s:%zu: time goes back from %s to %s; split the file into one run each, "
                        "name a column as "
                        "`run` in a --config, give --name-column if each row names its signal, "
                        "name the column of time with --time, or give "
                        "--period if there "
                        "is none",
                        order->file, row->line,
                        number_text(timestamp_seconds(order->previous)).text,
                        number_text(timestamp_seconds(row->timestamp)).text);
        row->timestamp = order->previous;
    }
    return true;
}
