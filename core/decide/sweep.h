/* The paper's decision ("Algorithm for the Frechet-Distance Decision Problem"), one vertex at a
 * time. It is the definition of right. Its state is what a non-decreasing path can reach on the
 * lines of the two newest vertices. */
#ifndef SKORO_SWEEP_H
#define SKORO_SWEEP_H

#include "core/geometry/diagram.h"
#include "core/geometry/meter.h"

/* The reachable parts of one vertex's line, by segment of the other side. The first and the last
 * are never empty. */
typedef struct {
    Interval *parts;
    Index first;
    size_t count;
} Frontier;

typedef struct Sweep Sweep;

/* How paths enter the cells of one new row or column, for whoever wants to trace one back. */
typedef struct {
    Interval across, along; /* from the previous line, and from the previous cell */
} Entries;

typedef struct {
    Entries *cells;
    Index first;
    size_t count;
} Strip;

/* Null without memory. */
Sweep *sweep_create(void);

/* Takes null. */
void sweep_destroy(Sweep *sweep);

/* Makes room for curves of `vertices` each. The rest of the sweep never allocates. */
bool sweep_reserve(Sweep *sweep, size_t vertices);

void sweep_start_open(Sweep *sweep, const Diagram *diagram, Corner origin);

/* The place must be free. */
void sweep_start_at(Sweep *sweep, const Diagram *diagram, Place start);

/* Where a sweep began, and how far it has got. */
typedef struct {
    Corner origin, newest;
    double origin_times[2]; /* outlive the origin's vertices */
    bool is_open;           /* a path may start anywhere on the origin's two lines */
} SweepExtent;

const SweepExtent *sweep_extent(const Sweep *sweep);

/* The line of the reference's newest vertex. It lasts until the sweep next changes. */
Frontier sweep_reference_line(const Sweep *sweep);

/* Goes back to a copy of that line, from when `vertex` was the newest. */
void sweep_go_back(Sweep *sweep, Index vertex, Frontier line);

/* Whether going on would read vertices before `oldest`. */
bool sweep_needs_before(const Sweep *sweep, const Diagram *diagram, Corner oldest);

/* Adds the next vertex of `side` and returns the number of cells visited. `strip` may be null. */
size_t sweep_extend(Sweep *sweep, const Diagram *diagram, SkoroSide side, Strip *strip);

/* Extends both sides up to `goal`, or until the meter stops it. */
void sweep_extend_to(Sweep *sweep, const Diagram *diagram, Corner goal, Meter *meter);

SkoroVerdict sweep_verdict(const Sweep *sweep, const Diagram *diagram);
bool sweep_reaches_corner(const Sweep *sweep);

/* A reachable place on the newest lines, with much room around it. The sweep must conform. */
Place sweep_roomy_place(const Sweep *sweep);

#endif
