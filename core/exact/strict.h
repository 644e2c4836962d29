/* Decides whether the distance is attained. The distance is an infimum over strictly increasing
 * retimings, while the decider also accepts paths that pause on one curve. This is the second part
 * of the paper's proposition "The Frechet distance decision problem". */
#ifndef SKORO_EXACT_STRICT_H
#define SKORO_EXACT_STRICT_H

#include "core/geometry/diagram.h"
#include "core/geometry/work_counter.h"
#include "skoro/skoro.h"

/* Decides whether a path that is strictly increasing on both curves joins the first corner to the
 * last, with delta equal to `distance`. */
SkoroError strict_path_exists(const Diagram *diagram, double distance, WorkCounter *work,
                              bool *exists);

#endif
