/* Sums up one side's rows within a time tolerance of a moment that moves forward. The edge check
 * looks here for a sample's partner.
 *
 * Rows join as the moment advances, but leave only when the summary is rebuilt, a few times in each
 * time tolerance. So a sample costs constant time, and the summary reaches up to a quarter too far
 * back, which can only make a sample pass. */
#ifndef SKORO_EDGES_NEIGHBOURHOOD_H
#define SKORO_EDGES_NEIGHBOURHOOD_H

#include "monitor/check/storage/row_log.h"
#include "value_range.h"

/* How far back a neighbourhood may reach, in time tolerances. */
static const double NEIGHBOURHOOD_REACH = 1.25;

typedef struct {
    ValueRange valid;
    ValueRange doubtful; /* where its own condition does not hold, so that they may be invalid */
    ValueRange excluded; /* the valid values at times that are not compared, except `carried` */
    Span wanted;         /* from its first wanted value to its last; empty if it has none */
    double carried;      /* the last value that was compared, for as long as it stays; or NaN */
    double carried_at;   /* when that was first seen opposite excluded time; or NaN */
    double known_from;   /* every row from this time on has its value */
} NearbyValues;

typedef struct {
    NearbyValues *signals;
    Span span;        /* that is summed up; the rows next to it are included too */
    bool has_context; /* some row is not wanted by its own side */
    bool is_cut;      /* the log does not reach both ends of the span */
    uint64_t end;     /* the number of the first row that is not included */
    double built_at;  /* NaN if it must be rebuilt */
} Neighbourhood;

void neighbourhood_init(Neighbourhood *neighbourhood, size_t signals);
void neighbourhood_free(Neighbourhood *neighbourhood);

/* Moves the neighbourhood of `side` to this time. Both logs must be known a time tolerance
 * beyond. */
void neighbourhood_move(Neighbourhood *neighbourhood, const RowLog logs[2], SkoroSide side,
                        const EdgeLimits *limits, double time);

/* The signal's valid values at times that are not compared. A compared sample that is merely held
 * into such a time must not excuse itself, so its value counts only if it lasts. */
ValueRange neighbourhood_excluded(const Neighbourhood *neighbourhood, const EdgeLimits *limits,
                                  size_t signal);

/* The rows of a log on either side of a time, or twice the same if one lies at that time. An index
 * is SIZE_MAX where the log has no such row. */
typedef struct {
    size_t before, after;
} RowsAround;

RowsAround rows_around(const RowLog *log, double time);

/* Whether the time between those rows is excluded. */
bool rows_around_are_excluded(const RowLog *log, RowsAround rows);

#endif
