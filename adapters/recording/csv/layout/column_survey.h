/* The second stage of opening a CSV file. It reads the first rows of data to find the decimal mark
 * and to gather statistics for each column, from which the time and the signals are then chosen. */
#ifndef SKORO_CSV_COLUMN_SURVEY_H
#define SKORO_CSV_COLUMN_SURVEY_H

#include "adapters/recording/csv/text/dialect.h"
#include "adapters/recording/file_input.h"

/* Surveys the rows in the input's buffer. If they leave a column undecided, such as one that is
 * empty so far, and the file can be reopened, this reads further in a second pass. That pass may
 * cover the whole file. */
void dialect_survey(CsvDialect *dialect, FileInput *input);

#endif
