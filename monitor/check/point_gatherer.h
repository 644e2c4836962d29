/* Gathers the points that arrive together, in a batch or in a queue of messages, so that they reach
 * the checks as blocks. It keeps those of both sides only while they arrive in the order in which a
 * check merges two blocks. So the checks take the points in their order of arrival, and decide the
 * same however the points were grouped. */
#ifndef SKORO_CHECK_POINT_GATHERER_H
#define SKORO_CHECK_POINT_GATHERER_H

#include "check_group.h"
#include "monitor/check/storage/time_merge.h"

typedef struct {
    const CheckGroup *group;
    double epoch;
    PointBlock block; /* its count is 0 if the side has no points, and the rest is then not used */
    double times[MAX_BLOCK_ROWS], values[MAX_BLOCK_VALUES];
} GatheredPoints;

/* A zeroed gatherer is empty. */
typedef struct {
    GatheredPoints sides[2];
} PointGatherer;

/* Adds a point of the run with this epoch. Its `width` must be at most MAX_BLOCK_VALUES. */
void point_gatherer_add(PointGatherer *gatherer, const CheckGroup *group, double epoch,
                        const Point *point, size_t width);

/* Passes the points on. Call this before anything else uses or changes their checks. */
void point_gatherer_flush(PointGatherer *gatherer);

#endif
