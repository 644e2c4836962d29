#ifndef SKORO_CSV_WRITE_H
#define SKORO_CSV_WRITE_H

#include "adapters/base/buffer.h"
#include "adapters/base/names.h"

/* Quotes where needed. A text that a spreadsheet would run as a formula gets a space in front,
 * which this program's reader trims. */
void csv_add_header(Buffer *file, const char *first, const Names *names);

/* The time is `epoch` (whole seconds) plus `time`, written without rounding it to one double. */
void csv_add_row(Buffer *file, double epoch, double time, const double *values, size_t count);
void csv_add_time(Buffer *file, double epoch, double time);

#endif
