/* Solves a geometric primitive under L1 or Linf as a linear program, as the paper's propositions
 * for those norms do. This is the only code that calls GLPK. */
#ifndef SKORO_EXACT_LINEAR_PROGRAM_H
#define SKORO_EXACT_LINEAR_PROGRAM_H

#include "balls.h"

/* Never prints or aborts: an error inside GLPK becomes SKORO_ERROR_SOLVER. */
SkoroError program_solve(const Balls *balls, Intersection *intersection);

#endif
