/* Finds what each column of a CSV file holds, and how the file writes it. */
#ifndef SKORO_COLUMN_SURVEY_H
#define SKORO_COLUMN_SURVEY_H

#include "adapters/recording/file_input.h"
#include "dialect.h"

/* From the text that the input has read. Where that leaves a doubt, and the input can be opened
 * again, it reads on until the doubt is settled. */
void dialect_survey(CsvDialect *dialect, FileInput *input);

/* It has one text, and that looks like a serial number. */
bool column_looks_like_serial(const CsvColumn *column);

#endif
