/* Merges tracks into rows in the order of time. A track is a set of channels that share their
 * timestamps, such as an MDF channel group or the MAT arrays of one time vector. Samples with equal
 * times share a row, and the other tracks' values in it are absent. Each row costs time in
 * proportion to the number of tracks. */
#ifndef SKORO_RECORDING_TRACK_MERGE_H
#define SKORO_RECORDING_TRACK_MERGE_H

#include "format.h"

/* Reads a track's next sample: its time in seconds, and a value for each of its columns. */
typedef ReadResult TrackReader(void *source, double *time, double *values, Problem *problem);

typedef struct TrackMerge TrackMerge;

/* Each row has `width` values. `file` is for messages, and must outlive the merge. */
TrackMerge *track_merge_create(const char *file, size_t width);

void track_merge_destroy(TrackMerge *merge);

/* Adds a track whose values go to these columns of a row. `name` is for messages, and must outlive
 * the merge. */
void track_merge_add(TrackMerge *merge, const char *name, TrackReader *read, void *source,
                     const size_t *columns, size_t count);

/* Fails if a track's time goes back or is not finite. */
ReadResult track_merge_next(TrackMerge *merge, FileRow *row, Problem *problem);

#endif
