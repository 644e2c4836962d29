/* The latest points of a stream: for a rig that appears later, or a trigger that trails. */
#ifndef SKORO_TIMELINE_REPLAY_BUFFER_H
#define SKORO_TIMELINE_REPLAY_BUFFER_H

#include "point.h"

typedef struct ReplayBuffer ReplayBuffer;

/* It keeps so many seconds, in at most `limit` points. `on_change` may be null. */
ReplayBuffer *replay_buffer_create(size_t signals, const bool *on_change, double seconds,
                                   size_t limit);
void replay_buffer_destroy(ReplayBuffer *buffer);

/* Points from `needed_from` on are kept however old they are, within the limit. */
void replay_buffer_add(ReplayBuffer *buffer, const Point *point, double needed_from);

/* It is kept for as long as the point that is added next. */
void replay_buffer_add_gap(ReplayBuffer *buffer, const Gap *gap);

/* Of a point that it need not keep, takes note of the changes. It must have no points. */
void replay_buffer_note_changes(ReplayBuffer *buffer, const double *values);

/* Drops the oldest points, as far as they lie before this time. */
void replay_buffer_drop_before(ReplayBuffer *buffer, double time);

/* Keeps only the last value of what is sent on change. */
void replay_buffer_clear(ReplayBuffer *buffer);

/* The points from the oldest on. False after the last. */
bool replay_buffer_at(const ReplayBuffer *buffer, size_t index, Point *point);

bool replay_buffer_has_gaps(const ReplayBuffer *buffer);

/* Removes the oldest hole, if it came before the point at `place`. */
bool replay_buffer_take_gap(ReplayBuffer *buffer, size_t index, Gap *gap);

#endif
