/* Keeps a stream's latest points and gaps, so that they can be reported again: to a rig that
 * appears after the reference that it shares, or by a trigger whose condition trails the other
 * signals. It also keeps the last value of each signal that is sent on change, however old that
 * is. */
#ifndef SKORO_TIMELINE_REPLAY_BUFFER_H
#define SKORO_TIMELINE_REPLAY_BUFFER_H

#include "point.h"

typedef struct ReplayBuffer ReplayBuffer;

/* The buffer keeps the last `seconds` of points, and at most `limit` points. `on_change` has a flag
 * for each signal, or is null. */
ReplayBuffer *replay_buffer_create(size_t signals, const bool *on_change, double seconds,
                                   size_t limit);
void replay_buffer_destroy(ReplayBuffer *buffer);

/* Points from `needed_from` on are kept however old they are, within the limit. */
void replay_buffer_add(ReplayBuffer *buffer, const Point *point, double needed_from);

/* The gap is kept for as long as the point that is added next. */
void replay_buffer_add_gap(ReplayBuffer *buffer, const Gap *gap);

/* Keeps only the changes among these values. The buffer must have no points. */
void replay_buffer_note_changes(ReplayBuffer *buffer, const double *values);

/* Drops points from the oldest on, and stops at the first that is not before `time`. */
void replay_buffer_drop_before(ReplayBuffer *buffer, double time);

/* Drops all the points, and keeps only the last value of each signal that is sent on change. */
void replay_buffer_clear(ReplayBuffer *buffer);

/* Gets a point by its index, from the oldest on, and returns false after the last. If changes are
 * kept from dropped points, an extra first point carries them. */
bool replay_buffer_at(const ReplayBuffer *buffer, size_t index, Point *point);

bool replay_buffer_has_gaps(const ReplayBuffer *buffer);

/* Removes and gets the oldest gap, if it came before the point at `index`. */
bool replay_buffer_take_gap(ReplayBuffer *buffer, size_t index, Gap *gap);

#endif
