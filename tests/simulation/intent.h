/* The optional parts of a scenario's config: a formula, a condition, short windows, a trigger,
 * smoothing, pinned ends, and separate early and late time tolerances. With most, the rig does
 * something that would be a fault without it. A condition reads the first signal, which every
 * scenario has. */
#ifndef SKORO_SIMULATION_INTENT_H
#define SKORO_SIMULATION_INTENT_H

#include "scenario.h"

/* Call this after the rates are drawn, and before the runs are. */
void intent_draw(Scenario *scenario, Random *random);

/* These append the YAML keys of a stream and of the check, each with a comma before it. */
void intent_stream_keys(const Scenario *scenario, SkoroSide side, Buffer *yaml);
void intent_check_keys(const Scenario *scenario, Buffer *yaml);

/* Whether the condition, allowing for `settle`, holds over all of the span, or over none of it. */
bool intent_wants_all(const Scenario *scenario, size_t run, Span span);
bool intent_wants_none(const Scenario *scenario, size_t run, Span span);

/* The side's flag for the windows, which it sends under the name FLAG. */
bool intent_flag(const Scenario *scenario, SkoroSide side, double time);
static const char FLAG[] = "on";

/* Whether a window may open or close within the span, on either side. */
bool intent_has_window_edge(const Scenario *scenario, Span span);

/* Whether the flag or the condition opens a window in the run that is shorter than this. */
bool intent_has_window_below(const Scenario *scenario, size_t run, double length);

/* Whether a sample of the side, with this first signal and this flag, passes its
 * side's condition. */
bool intent_accepts(const Scenario *scenario, SkoroSide side, double first_signal, bool flag);

/* The error of the system's first signal at this sample. Smoothing or the condition hides the
 * error, so it must raise no alarm. */
double intent_tolerated_error(const Scenario *scenario, size_t run, int64_t sample);

/* The value that the system sends under the name RAW, from which a formula derives the first
 * signal. */
double intent_raw_value(const Scenario *scenario, const double *values);
static const char RAW[] = "raw";

#endif
