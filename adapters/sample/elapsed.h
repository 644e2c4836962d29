/* Parses a duration of several parts, as programs print their elapsed time: "1 days 02:03:04.5",
 * "1 day, 2:03:04", "1.02:03:04", "-00:00:01", "1h2m3.5s" or ISO 8601's "PT1M30S". */
#ifndef SKORO_SAMPLE_ELAPSED_H
#define SKORO_SAMPLE_ELAPSED_H

#include "timestamp.h"

/* Fails for a single number with its unit, such as "5 s", which may be a signal's value. */
bool elapsed_parse(Text text, Timestamp *timestamp);

#endif
