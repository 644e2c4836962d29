/* The paper's strictly increasing variant of the decision: is the distance attained? */
#ifndef SKORO_EXACT_STRICT_H
#define SKORO_EXACT_STRICT_H

#include "core/geometry/diagram.h"
#include "core/geometry/work_counter.h"
#include "skoro/skoro.h"

/* Whether a path that rises strictly along both curves joins their ends at `distance`. */
SkoroError strict_path_exists(const Diagram *diagram, double distance, WorkCounter *work,
                              bool *exists);

#endif
