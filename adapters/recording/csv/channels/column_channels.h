/* The last stage of opening a CSV file. It makes a channel of each column, or of each element in a
 * column of lists, and has the time axis chosen. It then decides which channels are signals, and
 * leaves out row numbers, ids, remarks, settings and further times. */
#ifndef SKORO_CSV_COLUMN_CHANNELS_H
#define SKORO_CSV_COLUMN_CHANNELS_H

#include "own_times.h"

/* Where in the file a channel's values are. */
typedef struct {
    size_t column;
    size_t element, elements; /* its index in a list, and the list's size; both 0 for a scalar */
    size_t track;             /* the index of its time axis, or in a long table that of its label */
    const CsvColumn *surveyed; /* its cells */
} ChannelSource;

typedef struct {
    ChannelSource *items; /* one for each channel of the contents */
    TimeAxes times;
} ChannelSources;

/* Fills in the contents, and the sources, which start as zero. Free them whatever the result. */
bool columns_to_channels(ChannelSources *sources, CsvDialect *dialect, const ReadOptions *options,
                         Contents *contents, Problem *problem);
void channel_sources_free(ChannelSources *sources);

/* Adds the channel of a column, or one for each element of its lists. */
void column_channels_add(ChannelSources *sources, Contents *contents, ChannelSource source);

/* Returns the column of the channel with this name, which may be null; or NO_NAME. */
size_t column_channels_find(const ChannelSources *sources, const Contents *contents,
                            const char *name);

/* Leaves the channel out if its cells are no values. Returns false if they are numbers, which only
 * the other columns can show to be no signal. */
bool column_channels_classify_cells(Channel *channel, const CsvColumn *column);

#endif
