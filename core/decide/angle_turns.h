/* Which turn of the system's angle goes with which of the reference's. A shaft that is late by over
 * half a turn is nearest the wrong one, and that shows only once its speed changes. */
#ifndef SKORO_DECIDE_ANGLE_TURNS_H
#define SKORO_DECIDE_ANGLE_TURNS_H

#include "core/geometry/curve_store.h"
#include "decider.h"

/* After the decider has failed from the lines of `origin`: tries every other turn on which a match
 * could start there, and keeps the first that conforms, or that `may_wait`. If none does, the
 * angles are as they were, and the decider serves only to be started again. `scratch` holds two
 * rows. */
bool angle_turns_retry(Decider *decider, CurveStore *system, Corner start_corner, bool may_wait,
                       double *scratch);

#endif
