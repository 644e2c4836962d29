/* The paper's decision ("Algorithm for the Frechet-Distance Decision Problem"), one vertex at a
 * time. It is the definition of right. Its state is what a non-decreasing path can reach on the
 * lines of the two newest vertices. */
#ifndef SKORO_DECIDE_SWEEP_H
#define SKORO_DECIDE_SWEEP_H

#include "core/geometry/work_counter.h"
#include "start_set.h"

typedef struct Sweep Sweep;

/* Null without memory. */
Sweep *sweep_create(void);

/* Takes null. */
void sweep_destroy(Sweep *sweep);

/* Makes room for curves of `vertices` each. The rest of the sweep never allocates. */
bool sweep_reserve(Sweep *sweep, size_t vertices);

void sweep_start(Sweep *sweep, const StartSet *starts);

/* Whether going on would read vertices before `oldest`. */
bool sweep_needs_before(const Sweep *sweep, const Diagram *diagram, Corner oldest);

/* Extends both sides up to `goal`, or until the meter stops it. */
void sweep_extend_to(Sweep *sweep, const Diagram *diagram, Corner goal, WorkCounter *work);

SkoroVerdict sweep_verdict(const Sweep *sweep, const Diagram *diagram);
bool sweep_reaches_corner(const Sweep *sweep);

#endif
