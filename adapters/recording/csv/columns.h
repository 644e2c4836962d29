/* Makes channels of a CSV file's columns, and tells the signals from the rest. */
#ifndef SKORO_COLUMNS_H
#define SKORO_COLUMNS_H

#include "axis.h"

/* Where a channel's values are. */
typedef struct {
    size_t column;
    size_t element, elements; /* its place in a list, and their number; or 0 and 0 */
    size_t clock;             /* the column of time that it has to itself, or NO_NAME */
} Origin;

/* Fills the contents and the axis. Returns an origin for each channel, for the caller to free. */
Origin *columns_to_channels(Dialect *dialect, const ReadOptions *options, Contents *contents,
                            Axis *axis, Problem *problem);

#endif
