/* The latest points of a stream: for a rig that appears later, or a trigger that trails. */
#ifndef SKORO_RECENT_H
#define SKORO_RECENT_H

#include "point.h"

typedef struct Recent Recent;

/* It keeps so many seconds, in at most `limit` points. `on_change` may be null. */
Recent *recent_create(size_t signals, const bool *on_change, double seconds, size_t limit);
void recent_destroy(Recent *recent);

/* Points from `needed_from` on are kept however old they are, within the limit. */
void recent_add(Recent *recent, const Point *point, double needed_from);

/* It is kept for as long as the point that is added next. */
void recent_add_hole(Recent *recent, const Hole *hole);

/* Of a point that it need not keep, takes note of the changes. It must have no points. */
void recent_hold(Recent *recent, const double *values);

/* Drops the oldest points, as far as they lie before this time. */
void recent_drop_before(Recent *recent, double time);

/* Keeps only the last value of what is sent on change. */
void recent_forget(Recent *recent);

/* The points from the oldest on. False after the last. */
bool recent_at(const Recent *recent, size_t place, Point *point);

bool recent_has_holes(const Recent *recent);

/* Removes the oldest hole, if it came before the point at `place`. */
bool recent_take_hole(Recent *recent, size_t place, Hole *hole);

#endif
