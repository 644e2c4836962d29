/* Solves the paper's two primitives ("Computing the Geometric Primitives"): the distance of a point
 * from a segment, and the least radius at which two balls meet on a segment.
 *
 * Both are treated as one problem, with one ball or two. The solutions are derived afresh, because
 * several of the paper's case lists are misprinted; docs/method.md lists the corrections. */
#ifndef SKORO_EXACT_PRIMITIVE_H
#define SKORO_EXACT_PRIMITIVE_H

#include "balls.h"

/* Uses closed forms under L2, and a linear program under L1 and Linf. */
SkoroError primitive_solve(const Balls *balls, Intersection *intersection);

#endif
