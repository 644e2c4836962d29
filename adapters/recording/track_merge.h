/* Makes rows of tracks that each have their own times. Samples of one time share a row. */
#ifndef SKORO_RECORDING_TRACK_MERGE_H
#define SKORO_RECORDING_TRACK_MERGE_H

#include "format.h"

/* Gives the track's next sample: its time in seconds, and a value for each of its places. */
typedef ReadResult TrackReader(void *source, double *time, double *values, Problem *problem);

typedef struct TrackMerge TrackMerge;

/* Rows have `width` values. The file's name must outlive it. */
TrackMerge *track_merge_create(const char *file, size_t width);

/* Takes null. */
void track_merge_destroy(TrackMerge *merge);

/* The track's values go to these places in a row. Its name is for messages, and must outlive it. */
void track_merge_add(TrackMerge *merge, const char *name, TrackReader *read, void *source,
                     const size_t *columns, size_t count);

ReadResult track_merge_next(TrackMerge *merge, FileRow *row, Problem *problem);

#endif
