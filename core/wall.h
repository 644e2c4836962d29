/* A cheap proof that whole curves do not match: a vertex that is near no part of the other. */
#ifndef SKORO_WALL_H
#define SKORO_WALL_H

#include "diagram.h"

/* Tries a few vertices past the corner, at O(W) each. */
bool wall_lies_ahead(const Diagram *diagram, Corner stuck);

#endif
