/* Finds the start and the increment that an instrument writes in place of a column of time. */
#ifndef SKORO_CSV_ROW_SPACING_H
#define SKORO_CSV_ROW_SPACING_H

#include "dialect.h"

/* In the text above the data: a key with its value in the same cell, the next, or the row of units.
 */
RowSpacing row_spacing_find(const CsvDialect *dialect, Text above);

#endif
