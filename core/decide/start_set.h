/* The set of points at which a match may start. A free start lies anywhere on the two lines through
 * a corner, because a monitor joins its streams in mid-run. A pinned start is the corner itself, as
 * in the paper. */
#ifndef SKORO_DECIDE_START_SET_H
#define SKORO_DECIDE_START_SET_H

#include "core/geometry/diagram.h"

typedef struct {
    Corner corner;
    double times[2]; /* of the corner's vertices, which the curves may drop */
    bool is_pinned;  /* the only start is the corner, which must be free */
    /* If any path goes on, one does that starts on this segment of a side or later. The searches
     * skip the starts before, which in noise they would try again for every sample. */
    Corner first_useful;
} StartSet;

StartSet start_set_at(const Diagram *diagram, Corner start_corner, bool is_pinned);

/* Returns free starts, at a corner that has been moved forward to `oldest` where it was older. */
StartSet start_set_after(const StartSet *starts, const Diagram *diagram, Corner oldest);

/* Whether a match could start on the segment of `side` that begins at `vertex`. */
bool start_set_may_extend_past(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                               Index vertex);

/* The starts on a segment of `side`, which lie on the line of the other side's start vertex. */
Interval start_set_on_segment(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                              Index segment);

/* The verdict when no path reaches a line through `newest`: SKORO_WAITING if later samples could
 * still start a match, and otherwise SKORO_VIOLATES. */
SkoroVerdict start_set_verdict(const StartSet *starts, const Diagram *diagram, Corner newest);

#endif
