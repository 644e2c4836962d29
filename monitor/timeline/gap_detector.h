/* Whether something is missing between a sample that is believed and the one before it. */
#ifndef SKORO_TIMELINE_GAP_DETECTOR_H
#define SKORO_TIMELINE_GAP_DETECTOR_H

#include "monitor/config/streams.h"
#include "point.h"
#include "stream_progress.h"

/* At a steady rate, a step of more than so many usual ones has room for a missing sample. */
static const double STEPS_IN_GAP = 1.5;

/* What else is known of the time since the stream last advanced. */
typedef struct {
    const StreamConfig *config;
    bool is_model;         /* it may run at any pace, and take any step */
    double min_clock_jump; /* a shorter step is never a clock that was set forward */
    double run_began_at;   /* by the wall clock */
    bool has_dropped;      /* the transport says that it dropped messages */
    double backlog_at;     /* when it last had so much waiting that it may have; or NaN */
    double outage_at;      /* after which nothing could be received for a while; or NaN */
} GapContext;

/* The samples that seq shows to be missing before this one. */
uint64_t seq_count_lost(const StreamProgress *progress, const Sample *sample);

/* Before the cursors advance. False if there is none. */
bool gap_find(const StreamProgress *progress, const GapContext *context, const Arrival *arrival,
              double time, Gap *gap);

/* What seq has done so far where a run began. */
typedef struct {
    bool continues, restarts;
    int64_t first; /* the least at which it has restarted */
} SeqPattern;

/* For a topic's first sample in a run. A sender may do anything with seq between runs, so only a
 * break with its own habit shows a loss. */
uint64_t seq_count_lost_between_runs(const Cursor *cursor, SeqPattern *pattern,
                                     const Sample *sample);

/* Whether seq neither begins nor goes on at a run's first sample. Ask before the habit learns. */
bool seq_shows_run_under_way(const Cursor *cursor, const SeqPattern *pattern, const Sample *sample);

#endif
