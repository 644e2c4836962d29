/* Tolerances that are given as a share of the reference's range. */
#ifndef SKORO_SHARES_H
#define SKORO_SHARES_H

#include "recording.h"

typedef struct {
    double least, most;
} Range;

/* One for each selected channel, for the caller to free; or null. It leaves the recording at its
 * start: a file is read twice, to keep memory flat, and a pipe is loaded. */
Range *shares_measure(Recording *reference, Problem *problem);

bool check_has_shares(const CheckConfig *check);

/* Makes them absolute. `places` has each signal's place among the ranges. */
bool shares_resolve(CheckConfig *check, const Range *ranges, const size_t *places, double floor,
                    const char *file, Problem *problem);

#endif
