/* Finds the samples that a recording's sequence numbers show to be missing, as the gap detector
 * does for a live stream. A file's column need not be a count, and a log may keep only every tenth
 * sample. So a skip is a loss only once the numbers have risen by a steady amount. */
#ifndef SKORO_INPUT_SEQ_TRACKER_H
#define SKORO_INPUT_SEQ_TRACKER_H

#include "monitor/timeline/point.h"

typedef struct {
    double seq, time;     /* of the last row that had a number; NaN before the first */
    double advance, step; /* from the row before that, in seq and in time */
    double usual;         /* the steady advance, or NaN until one is seen */
} SeqTracker;

/* Returns a tracker for a new run. */
SeqTracker seq_tracker_start(void);

/* Takes the next row, and returns whether samples were lost before it. If so, it fills in the gap,
 * which is not allowed. `is_complete` says that the row has all signals. */
bool seq_tracker_take(SeqTracker *tracker, double seq, double time, bool is_complete, Gap *gap);

#endif
