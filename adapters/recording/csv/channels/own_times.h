/* Finds the further time columns of a file in which signals have times of their own, as in
 * "t1,speed,t2,valve". Each is the time of the columns after it, or of those before it if the file
 * ends with one. A second clock for the same rows, such as the host's, is not one of them. */
#ifndef SKORO_CSV_OWN_TIMES_H
#define SKORO_CSV_OWN_TIMES_H

#include "time_axis.h"

typedef struct {
    TimeAxis *axes; /* the main one first */
    size_t count;
    size_t *axis_of; /* for each column of the file, an index into `axes` */
} TimeAxes;

/* If the user has named the time, only columns whose names are like its own can be further ones. */
TimeAxes own_times_find(const CsvDialect *dialect, const TimeAxis *common,
                        const TimeAxisRequest *request);
void time_axes_free(TimeAxes *axes);

#endif
