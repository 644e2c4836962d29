/* The format for CSV and similar text files, with one row for each time, as people and instruments
 * save them. It reads a block at a time, so memory does not grow with the file.
 *
 * text/ splits and classifies cells. Opening a file uses layout/ to find its header and what each
 * column holds, and then channels/ to choose the time and the signals. Rows of bare numbers then
 * take a fast path in csv.c, and all others go through row_reader. If the records are not rows in
 * the order of time, track_queues puts them in that order. */
#ifndef SKORO_CSV_CSV_H
#define SKORO_CSV_CSV_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_CSV;

#endif
