/* Decides whether a table is long, so that each row is a sample of the signal that some of its
 * cells name, and which columns those are. The evidence is how the timestamps repeat or go back in
 * step with the labels, and what the columns are called. docs/formats.md has the rules. */
#ifndef SKORO_CSV_LABEL_COLUMNS_H
#define SKORO_CSV_LABEL_COLUMNS_H

#include "label_steps.h"

/* Sets `labels`, which is empty for an ordinary table. `value` is the column that holds the values
 * of any signal, or NO_NAME. This reads the first rows again, and the whole file if it may be long.
 * It fails if the rows look long but could also be ordinary. */
bool label_columns_find(ColumnSet *labels, const LabelSource *source, size_t value,
                        Contents *contents, Problem *problem);

#endif
