/* The two extreme paths: for each side, the lowest path of all (path_search.h). They back up a
 * detour that takes very long.
 *
 * A periodic signal has a stripe of free space for each period within the time tolerance. If its
 * frequency is wrong, each stripe ends at the limit of the lag, and a detour then follows the next
 * one all the way from the start. But one extreme path lies in the stripe that lasts longest, and
 * decides in a single pass. Each is searched for only once in a match, a piece at a time.
 *
 * An extreme path costs several tests for every line, where the witness costs almost nothing. So
 * these searches may make only as many tests as long detours have earned for them. */
#ifndef SKORO_DECIDE_EXTREMES_H
#define SKORO_DECIDE_EXTREMES_H

#include "core/geometry/work_counter.h"
#include "path_search.h"

/* A zeroed Extremes is valid and empty. */
typedef struct {
    Path entries;               /* each side's belong to that side's search */
    PathSearch searches[2];     /* one whose path is null has not begun */
    size_t allowance;           /* the tests that both may make in all */
    const PathSearch *decisive; /* the last of the two to decide, or null */
    size_t head_starts[2];      /* a search makes this many tests before the other gets a turn */
} Extremes;

/* Makes room for a curve of `vertices`. Returns false if memory runs out. */
bool extremes_reserve(Extremes *extremes, SkoroSide side, size_t vertices);
void extremes_free(Extremes *extremes);

/* Call this whenever the starts or the metric change. */
void extremes_restart(Extremes *extremes);

/* The same, for another pass over the same curves. The search that decided the last pass is likely
 * to decide this one, so it may first make as many tests as it did then. */
void extremes_repeat(Extremes *extremes);

/* Searches on for a path to a line through `goal`, which must never go back. Returns the search
 * that has found one or proved that there is none. Returns null if the allowance runs out first,
 * the work is cancelled, or later samples could still add starts. */
const PathSearch *extremes_search(Extremes *extremes, const Region *region, Corner goal,
                                  WorkCounter *work);

#endif
