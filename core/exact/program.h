/* The primitives for L1 and Linf as a linear program. The only code that calls GLPK. */
#ifndef SKORO_EXACT_PROGRAM_H
#define SKORO_EXACT_PROGRAM_H

#include "balls.h"

/* Never prints or aborts. */
SkoroError program_solve(const Balls *balls, Intersection *intersection);

#endif
