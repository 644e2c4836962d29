/* Retries a failed match with the system's angles shifted by whole turns.
 *
 * A match starts with each angle on the turn that is nearest the reference's. For a shaft that lags
 * by more than half a turn that is the wrong turn, which shows only when its speed changes. */
#ifndef SKORO_DECIDE_ANGLE_TURNS_H
#define SKORO_DECIDE_ANGLE_TURNS_H

#include "core/geometry/curve_store.h"
#include "decider.h"

/* Call this after the decider has failed from `start_corner`. It tries every other turn on which a
 * match could start there, and keeps the first that conforms, or that gives SKORO_WAITING if
 * `may_wait`. Otherwise it restores the angles and the decision and returns false, and the decider
 * must be restarted before it decides again. `scratch` holds two rows. */
bool angle_turns_retry(Decider *decider, CurveStore *system, Corner start_corner, bool may_wait,
                       double *scratch);

#endif
