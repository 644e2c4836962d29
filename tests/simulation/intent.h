/* What a scenario's config says beyond "these signals, all the time", and what the rig does that
 * would be a fault without it. Conditions read the first signal, so they meet every wiring. */
#ifndef SKORO_SIMULATION_INTENT_H
#define SKORO_SIMULATION_INTENT_H

#include "scenario.h"

/* After the rates, and before the runs. */
void intent_draw(Scenario *scenario, Random *random);

/* The keys of a stream and of the check, each with a comma before it. */
void intent_stream_keys(const Scenario *scenario, SkoroSide side, Buffer *yaml);
void intent_check_keys(const Scenario *scenario, Buffer *yaml);

/* Whether the condition, with its settling, lets all of this span through; or none of it. */
bool intent_wants_all(const Scenario *scenario, size_t run, Span span);
bool intent_wants_none(const Scenario *scenario, size_t run, Span span);

/* What the system's first signal is off by at its k-th sample, which no alarm may come of. */
double intent_tolerated_error(const Scenario *scenario, size_t run, int64_t sample);

/* What the system sends in place of its first signal, under the name RAW. */
double intent_raw_value(const Scenario *scenario, const double *values);
static const char RAW[] = "raw";

#endif
