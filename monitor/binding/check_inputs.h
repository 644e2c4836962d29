/* How one check gets its values from one side's stream. */
#ifndef SKORO_BINDING_CHECK_INPUTS_H
#define SKORO_BINDING_CHECK_INPUTS_H

#include "monitor/config/config.h"
#include "monitor/config/derivation.h"

/* Zero is a valid empty one. */
typedef struct {
    Derivation *items; /* one for each signal; and then the condition, if this side has one */
    size_t count;
} CheckInputs;

/* The caller sets each input's column, and may make more of them `on_change`. The config's formulas
 * must be valid. */
CheckInputs check_inputs_of(const Config *config, const CheckConfig *check, SkoroSide side);
void check_inputs_free(CheckInputs *inputs);

/* The same for one signal, which no check need have. */
Derivation derivation_for_signal(const Config *config, SkoroSide side, const char *name);

/* The same for the stream's trigger; with no steps if it has none. */
Derivation derivation_for_trigger(const Config *config, SkoroSide side);

#endif
