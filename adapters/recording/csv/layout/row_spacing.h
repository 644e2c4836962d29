/* Finds the start time and the sample period that an instrument writes above its data in place of a
 * time column, such as "Increment,1e-6" or "Sample rate: 10 kHz". time_axis uses them if no column
 * is the time. */
#ifndef SKORO_CSV_ROW_SPACING_H
#define SKORO_CSV_ROW_SPACING_H

#include "adapters/recording/csv/text/dialect.h"

/* `above` is the text before the first row of data. A key's value may be in the same cell, in the
 * next cell, or below it in the row of units. */
RowSpacing row_spacing_find(const CsvDialect *dialect, Text above);

#endif
