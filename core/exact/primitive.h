/* The paper's two geometric primitives ("Computing the Geometric Primitives") are one problem: the
 * least radius at which the balls around one point, or two, meet on a segment. Stating it once
 * avoids the paper's misprinted case lists. */
#ifndef SKORO_EXACT_PRIMITIVE_H
#define SKORO_EXACT_PRIMITIVE_H

#include "balls.h"

/* L2 by closed forms; L1 and Linf by a linear program. */
SkoroError primitive_solve(const Balls *balls, Intersection *intersection);

#endif
