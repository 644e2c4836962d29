/* Makes channels of a CSV file's columns, and tells the signals from the rest. */
#ifndef SKORO_CSV_COLUMN_CHANNELS_H
#define SKORO_CSV_COLUMN_CHANNELS_H

#include "time_axis.h"

/* Where a channel's values are. */
typedef struct {
    size_t column;
    size_t element, elements; /* its place in a list, and their number; or 0 and 0 */
    size_t own_time;          /* the column of time that it has to itself, or NO_NAME */
} ChannelSource;

/* Fills the contents and the axis. Returns an origin for each channel, for the caller to free. */
ChannelSource *columns_to_channels(CsvDialect *dialect, const ReadOptions *options,
                                   Contents *contents, TimeAxis *axis, Problem *problem);

#endif
