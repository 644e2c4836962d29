/* Writes signals as CSV text that skoro can read back, for `skoro export`, the evidence of alarms
 * and other outputs. The functions append to a buffer and do no I/O. */
#ifndef SKORO_RECORDING_CSV_WRITER_H
#define SKORO_RECORDING_CSV_WRITER_H

#include "adapters/base/buffer.h"
#include "adapters/base/names.h"

/* Adds the line of names, starting with `first`, the name of the time. Names are quoted where
 * needed. A name that a spreadsheet would run as a formula gets a leading space, which skoro's
 * reader trims. */
void csv_add_header(Buffer *file, const char *first, const Names *names);

/* The time is `epoch` (whole seconds) plus `time`, and is written without rounding the sum to one
 * double. An absent value is an empty cell, and a state is written by its name. */
void csv_add_row(Buffer *file, double epoch, double time, const double *values, size_t count);
void csv_add_time(Buffer *file, double epoch, double time);

#endif
