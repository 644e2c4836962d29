/* Works out from its start where a CSV file's data begin, and what its columns are called. */
#ifndef SKORO_CSV_DIALECT_DETECT_H
#define SKORO_CSV_DIALECT_DETECT_H

#include "adapters/recording/read_options.h"
#include "dialect.h"

/* `start` is the whole file if `is_final`. The problem lacks the file's name, and starts with a
 * line number or a space. */
bool dialect_detect(CsvDialect *dialect, Text start, bool is_final, const TextLayout *given,
                    Problem *problem);

#endif
