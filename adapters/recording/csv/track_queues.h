/* Puts the samples of a CSV file in the order of time if its records are not simply rows in that
 * order: in a long table, with several time columns, or with the newest row first.
 *
 * A track is the picks of one label or one time column. Each track's samples wait in a queue until
 * no other track can have an earlier one. So memory grows only as far as the file is out of order,
 * and each track must still be in order itself. */
#ifndef SKORO_CSV_TRACK_QUEUES_H
#define SKORO_CSV_TRACK_QUEUES_H

#include "adapters/recording/csv/channels/long_table.h"
#include "row_reader.h"

typedef struct TrackQueues TrackQueues;

/* The reader's parser must have its picks. The reader and the table must outlive the queues. */
TrackQueues *track_queues_create(RowReader *reader, const LongTable *table);
void track_queues_destroy(TrackQueues *queues);

/* On entry, `row` has room for the values. */
ReadResult track_queues_next(TrackQueues *queues, FileRow *row, Problem *problem);

#endif
