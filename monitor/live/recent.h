/* The latest points of a stream that all rigs share, for a rig that appears later. */
#ifndef SKORO_RECENT_H
#define SKORO_RECENT_H

#include "monitor/timeline/point.h"

typedef struct Recent Recent;

/* It keeps so many seconds, in at most `limit` points. `on_change` may be null. */
Recent *recent_create(size_t signals, const bool *on_change, double seconds, size_t limit);
void recent_destroy(Recent *recent);

void recent_add(Recent *recent, const Point *point);

/* Keeps only the last value of what is sent on change. */
void recent_forget(Recent *recent);

/* The points from the oldest on. False after the last. */
bool recent_at(const Recent *recent, size_t place, Point *point);

#endif
