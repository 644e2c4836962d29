/* Finds what libskoro can match in two logs: pairs of polylines that overlap in time. A polyline is
 * a sequence of whole rows, or else of one signal's values where other signals lack theirs.
 *
 * A pinned end is made by extending both polylines for a long time at their end values, as if the
 * rig had stood still. A match can then skip nothing that is real. */
#ifndef SKORO_EDGES_POLYLINES_H
#define SKORO_EDGES_POLYLINES_H

#include "monitor/check/storage/row_log.h"

typedef struct {
    SkoroOptions options; /* the check's, for the signals of these polylines */
    size_t first_signal;  /* the check's index for the first of them */
    SkoroTrace traces[2];
    Span overlap;  /* of the real rows; `from` is after `until` if they only come near */
    bool is_alone; /* these are all the whole rows of a check that has no condition */
    bool pins[2];  /* their start and their end are pinned */
} PolylinePair;

typedef struct {
    const CheckConfig *config;
    const RowLog *logs; /* an array of both sides */
    bool pins[2];       /* the logs' start and end are those of a run, and are pinned */
    void (*visit)(void *context, const PolylinePair *pair);
    void *context;
} PolylineSearch;

/* Visits the pairs of whole rows, cut to the span. These two return false without memory. */
bool polylines_visit_whole(const PolylineSearch *search, Span span);

/* The same for each signal alone. */
bool polylines_visit_signals(const PolylineSearch *search, Span span);

/* The signals are matched alone in pieces, which reach this far beyond their partial rows. */
static inline double polylines_margin(const CheckConfig *config)
{
    return 2 * check_config_max_lag(config);
}

/* The next piece after this time, from its first partial row to the latest time at which it may
 * end. It is infinite if there is none. */
Span polylines_next_piece(const CheckConfig *config, const RowLog logs[2], double after);

/* The rows to match for such a piece. */
Span polylines_rows_of_piece(const CheckConfig *config, const RowLog logs[2], Span piece);

#endif
