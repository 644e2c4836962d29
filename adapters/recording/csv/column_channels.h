/* The last stage of opening a CSV file. It makes a channel of each column, or of each element in a
 * column of lists, and has the time axis chosen. It then decides which channels are signals, and
 * leaves out row numbers, ids, remarks, settings and further times. */
#ifndef SKORO_CSV_COLUMN_CHANNELS_H
#define SKORO_CSV_COLUMN_CHANNELS_H

#include "time_axis.h"

/* Where in the file a channel's values are. */
typedef struct {
    size_t column;
    size_t element, elements; /* its index in a list, and the list's size; both 0 for a scalar */
    size_t own_time;          /* a repeated time column that applies to this channel, or NO_NAME */
} ChannelSource;

/* Fills in the contents and the axis. Returns the source of each channel, in an array that the
 * caller frees, or null on failure. */
ChannelSource *columns_to_channels(CsvDialect *dialect, const ReadOptions *options,
                                   Contents *contents, TimeAxis *axis, Problem *problem);

#endif
