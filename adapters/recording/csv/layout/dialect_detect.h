/* The first stage of opening a CSV file. From the start of the file it finds the delimiter, the
 * first row of data, and the names and units of the columns among the titles and settings above the
 * data. Whatever the user has given is not guessed. */
#ifndef SKORO_CSV_DIALECT_DETECT_H
#define SKORO_CSV_DIALECT_DETECT_H

#include "adapters/recording/csv/text/dialect.h"
#include "adapters/recording/read_options.h"

/* `is_final` means that `start` is the whole file. The problem's text is made to follow "FILE:", so
 * it starts with a line number or a space. */
bool dialect_detect(CsvDialect *dialect, Text start, bool is_final, const TextLayout *layout,
                    Problem *problem);

#endif
