/* The format for CSV and similar text files, with one row for each time, as people and instruments
 * save them. It reads a block at a time, so memory does not grow with the file.
 *
 * Opening a file has three stages: dialect_detect finds its layout, column_survey finds what each
 * column holds, and column_channels chooses the time and the signals. Rows of bare numbers then
 * take a fast path in csv.c, and all others go through row_reader. */
#ifndef SKORO_CSV_CSV_H
#define SKORO_CSV_CSV_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_CSV;

#endif
