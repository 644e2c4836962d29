/* In a long table, each row holds samples of the signals that its label names. This finds the
 * labels in a pass over the whole file, and replaces the channels of the value columns by one for
 * each label. */
#ifndef SKORO_CSV_LONG_TABLE_H
#define SKORO_CSV_LONG_TABLE_H

#include "column_channels.h"
#include "label_steps.h"

typedef struct {
    size_t rows;
    CsvColumn *columns; /* the label's own cells of each value column */
} LabelSurvey;

/* Zero is valid, and stands for a table that is not long. */
typedef struct {
    ColumnSet label_columns;
    size_t *value_columns, value_count;
    size_t main_value; /* the column whose signals get the bare labels for names, or NO_NAME */
    Names labels;
    LabelSurvey *surveys; /* one for each label */
} LongTable;

/* Call it after columns_to_channels, and long_table_free whatever the result. */
bool long_table_open(LongTable *table, const LabelSource *source, const TextLayout *layout,
                     ChannelSources *sources, Contents *contents, Problem *problem);
void long_table_free(LongTable *table);

#endif
