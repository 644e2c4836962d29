/* Finds the columns that hold the unit of another, as a meter's log has in "4.70,kOhm". Their cells
 * then count as if they stood after the numbers. */
#ifndef SKORO_CSV_UNIT_COLUMNS_H
#define SKORO_CSV_UNIT_COLUMNS_H

#include "adapters/recording/csv/text/dialect.h"

/* Call it after the survey. It sets `holds_units`, `unit_column` and `cell_unit` of the columns. */
void unit_columns_find(CsvDialect *dialect);

#endif
