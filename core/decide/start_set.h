/* Where a match may start: anywhere on the two lines of an origin, or just at its corner. */
#ifndef SKORO_DECIDE_START_SET_H
#define SKORO_DECIDE_START_SET_H

#include "core/geometry/diagram.h"

typedef struct {
    Corner corner;
    double times[2]; /* of the origin; they outlive its vertices */
    bool is_pinned;  /* to the corner, which must be free */
} StartSet;

StartSet start_set_at(const Diagram *diagram, Corner start_corner, bool is_pinned);

/* Open starts, with an origin that is nowhere before `oldest`. */
StartSet start_set_after(const StartSet *starts, const Diagram *diagram, Corner oldest);

/* Whether a match could start along the segment of `side` that begins at this vertex. */
bool start_set_may_extend_past(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                               Index vertex);

/* The part of that segment where one can, on the line of the other side's origin. */
Interval start_set_on_segment(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                              Index segment);

/* The verdict if no match reaches a line of `newest`: it is open while later samples may start one.
 */
SkoroVerdict start_set_verdict(const StartSet *starts, const Diagram *diagram, Corner newest);

#endif
