/* Makes rows of tracks that each have their own times. Samples of one time share a row. */
#ifndef SKORO_MERGE_H
#define SKORO_MERGE_H

#include "format.h"

/* Gives the track's next sample: its time in seconds, and a value for each of its places. */
typedef ReadResult TrackReader(void *source, double *time, double *values, Problem *problem);

typedef struct Merge Merge;

/* Rows have `width` values. The file's name must outlive it. */
Merge *merge_create(const char *file, size_t width);

/* Takes null. */
void merge_destroy(Merge *merge);

/* The track's values go to these places in a row. Its name is for messages, and must outlive it. */
void merge_add(Merge *merge, const char *name, TrackReader *read, void *source,
               const size_t *places, size_t count);

ReadResult merge_next(Merge *merge, FileRow *row, Problem *problem);

#endif
