/* Resolves tolerances such as "2%", which are a percentage of a signal's range in the
 * reference. That range is known only after the whole reference has been read, so this happens
 * before any check runs. */
#ifndef SKORO_SETUP_PERCENT_TOLERANCE_H
#define SKORO_SETUP_PERCENT_TOLERANCE_H

#include "file_binding.h"

/* Replaces each percentage by an absolute tolerance of at least `floor`. The reference is left
 * at its start. A file is read an extra time, which keeps memory flat, and a pipe is loaded. */
bool percent_tolerances_resolve(const CheckList *checks, const FileBinding *binding,
                                Recording *reference, double floor, Problem *problem);

#endif
