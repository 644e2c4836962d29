/* The paper's decision procedure (the proposition "The Frechet distance decision problem"), run one
 * vertex at a time. It is the specification that the witness and the detours are tested against,
 * and runs only under the option `plain_sweep`.
 *
 * The sweep keeps everything that a non-decreasing path can reach on the lines of the two newest
 * vertices. By the paper's lemma on the non-bijective Frechet distance, such paths give the same
 * distance as strictly increasing ones. A vertex costs O(W), where W is the number of vertices
 * within the time tolerance. */
#ifndef SKORO_DECIDE_SWEEP_H
#define SKORO_DECIDE_SWEEP_H

#include "core/geometry/work_counter.h"
#include "start_set.h"

typedef struct Sweep Sweep;

/* Returns null if memory runs out. */
Sweep *sweep_create(void);

void sweep_destroy(Sweep *sweep);

/* Makes room for curves of `vertices` each, so that sweeping never allocates. Returns false if
 * memory runs out. */
bool sweep_reserve(Sweep *sweep, size_t vertices);

void sweep_start(Sweep *sweep, const StartSet *starts);

/* Whether extending the sweep would read vertices before `oldest`. */
bool sweep_needs_before(const Sweep *sweep, const Diagram *diagram, Corner oldest);

/* Extends both sides up to `goal`, unless the work is cancelled first. */
void sweep_extend_to(Sweep *sweep, const Diagram *diagram, Corner goal, WorkCounter *work);

SkoroVerdict sweep_verdict(const Sweep *sweep, const Diagram *diagram);

/* Whether a path ends exactly at the corner of the two newest vertices. */
bool sweep_reaches_corner(const Sweep *sweep);

#endif
