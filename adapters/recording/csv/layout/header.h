/* Judges whether a row above the data holds the names of the columns. The rule is that names and
 * columns fit one to one, since one name too many would shift all that follow it. */
#ifndef SKORO_CSV_HEADER_H
#define SKORO_CSV_HEADER_H

#include "adapters/recording/contents.h"
#include "adapters/recording/csv/text/dialect.h"
#include "row_shape.h"

/* Returns whether the record has one cell for each column. If it has too many, this first tries to
 * mend it: it drops a mark or a label in front, or lets names that are set apart by several spaces
 * contain single ones. */
bool header_fit(CsvRecord *record, RowShape shape, char delimiter);

/* Whether one of the first `cells` plainly names the time. */
bool header_names_time(const CsvRecord *record, size_t cells);

/* Whether a comment is a sentence, a setting or a row of data, and so no header. */
bool header_is_remark(const CsvRecord *record, char delimiter);

/* Whether the first of three rows numbers the columns from 0, as pandas does if they have no names.
 * Such a row could also be data. */
Numbered header_is_numbered(RecordScanner *scanner, FilePosition first);

/* Call this after the survey. It refuses names that are left over and may have shifted the others,
 * and warns of a header that is in doubt. */
bool header_check(const CsvDialect *dialect, const TextLayout *layout, Contents *contents,
                  Problem *problem);

#endif
