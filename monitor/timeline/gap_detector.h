/* Finds out whether samples are missing before a sample that the timeline has accepted, and why.
 * The evidence is the length of the step, seq, the time between arrivals, and what the transport
 * has reported. The module keeps no state. Call it before the cursors advance past the sample. */
#ifndef SKORO_TIMELINE_GAP_DETECTOR_H
#define SKORO_TIMELINE_GAP_DETECTOR_H

#include "monitor/config/streams.h"
#include "point.h"
#include "stream_progress.h"

/* At a steady rate, a step of more than this many usual steps has room for a missing sample. */
static const double STEPS_IN_GAP = 1.5;

/* What is known about a stream besides its samples. The `_at` fields are on the caller's clock. */
typedef struct {
    const StreamConfig *config;
    bool is_model;         /* the sender may run at any pace, and take steps of any length */
    double min_clock_jump; /* a shorter step never counts as a clock that was set forward */
    double run_began_at;   /* when the run's first sample arrived */
    bool has_dropped;      /* the transport has dropped messages since the last gap */
    double backlog_at;     /* when the transport last may have dropped messages, or NaN */
    double outage_at;      /* when the last span began in which nothing could be received, or NaN */
} GapContext;

/* How many samples seq shows to be missing before this sample. Always 0 with several topics. */
uint64_t seq_count_lost(const StreamProgress *progress, const Sample *sample);

/* Fills in the gap before the sample, whose time in the run is `time`. False if there is none. With
 * `follows_drop`, a sample is known to have been dropped in this step. */
bool gap_find(const StreamProgress *progress, const GapContext *context, const Arrival *arrival,
              double time, bool follows_drop, Gap *gap);

/* A gap in the sample's signals, in which the missing samples span no time. */
Gap gap_of_lost_samples(const StreamConfig *config, const Sample *sample, double from,
                        double until);

/* What a topic's seq has done at the start of earlier runs. */
typedef struct {
    bool continues; /* it counted on from the run before */
    bool restarts;
    int64_t first; /* the value at which it restarts */
} SeqPattern;

/* How many samples are missing before a topic's first sample of a run. Seq may continue or restart
 * between runs, so this learns which it does, and reports a loss only when a run departs from
 * that. */
uint64_t seq_count_lost_between_runs(const Cursor *cursor, SeqPattern *pattern,
                                     const Sample *sample);

/* Whether seq neither restarts nor continues as usual at a run's first sample, so that the run's
 * start may be missing. Call this before seq_count_lost_between_runs updates the pattern. */
bool seq_shows_run_under_way(const Cursor *cursor, const SeqPattern *pattern, const Sample *sample);

#endif
