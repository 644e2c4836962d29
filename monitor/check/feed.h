/* One side's way into one check: picks its signals from the stream's, joins them into rows, and
 * cuts the rows to the check's `from` and `until`. */
#ifndef SKORO_FEED_H
#define SKORO_FEED_H

#include "joiner.h"

/* `follows_hole` says that no line may be drawn from the row before. */
typedef void FeedHandler(void *context, double time, const double *values, bool follows_hole);

/* It must not move. */
typedef struct {
    const CheckConfig *config;
    const size_t *columns; /* each signal's place in the stream's samples */
    FeedHandler *emit;
    void *context;
    Joiner joiner;
    double *picked, *previous;
    double epoch;
    bool is_cut, has_bounds;
    double from, until; /* after the epoch; infinite if not given */
    double previous_time;
    bool has_hole, is_over;
    size_t culprit; /* the signal that was not finite */
} Feed;

typedef enum { FEED_TAKEN, FEED_NOT_FINITE, FEED_OVERRUN } FeedResult;

void feed_init(Feed *feed, const CheckConfig *config, const size_t *columns, size_t limit,
               FeedHandler *emit, void *context);
void feed_free(Feed *feed);

/* Times from now on count from `epoch`. */
void feed_begin_run(Feed *feed, double epoch);

/* A sample that is not taken leaves a hole. */
FeedResult feed_add(Feed *feed, double time, const double *values);

void feed_break(Feed *feed);

#endif
