#include "series.h"

double series_at(Series *series, double time)
{
    const double *times = series->trace.times, *values = series->trace.values;
    size_t low = times[series->index] <= time ? series->index : 0, stride = 1;
    for (; stride < series->trace.count - low && times[low + stride] <= time; stride *= 2)
        low += stride;
    while ((stride /= 2) > 0)
        low += stride < series->trace.count - low && times[low + stride] <= time ? stride : 0;
    series->index = low;
    if (series->hold || times[low] >= time || low + 1 == series->trace.count)
        return values[low];
    return values[low] +
           (values[low + 1] - values[low]) * (time - times[low]) / (times[low + 1] - times[low]);
}
