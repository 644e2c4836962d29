/* A time column that states no unit is read in seconds. This warns where the time tolerance or the
 * other file makes that implausible, since a wrong unit would turn every delay into a violation. */
#ifndef SKORO_SETUP_ASSUMED_TIME_H
#define SKORO_SETUP_ASSUMED_TIME_H

#include "channel_match.h"

/* Call it once the checks are chosen. It adds the warnings to the recordings. `has_tolerances` is
 * false if the checks may have defaults in their place. */
void assumed_time_warn(const FilePair *files, bool has_tolerances);

#endif
