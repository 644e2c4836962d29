/* Tolerances that are given as a share of the reference's range. */
#ifndef SKORO_SETUP_PERCENT_TOLERANCE_H
#define SKORO_SETUP_PERCENT_TOLERANCE_H

#include "file_binding.h"

/* Makes them absolute, and at least `floor`. It leaves the reference at its start: a file is read
 * twice, to keep memory flat, and a pipe is loaded. */
bool percent_tolerances_resolve(const CheckList *checks, const FileBinding *binding,
                                Recording *reference, double floor, Problem *problem);

#endif
