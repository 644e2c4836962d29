/* Says how one check gets its values from one side's points: each signal, and the condition, is
 * either a column or a formula of columns. This is the first step of a binding. It lists the names
 * that are needed, and binding_init then gives each name its column. */
#ifndef SKORO_BINDING_CHECK_INPUTS_H
#define SKORO_BINDING_CHECK_INPUTS_H

#include "monitor/config/config.h"
#include "monitor/config/derivation.h"

/* A zeroed struct is valid and empty. */
typedef struct {
    Derivation *items; /* one for each signal, and then the condition if this side has one */
    size_t count;
} CheckInputs;

/* The config's formulas must be valid. The caller sets each input's column, and may mark more
 * inputs as `on_change`. */
CheckInputs check_inputs_of(const Config *config, const CheckConfig *check, SkoroSide side);
void check_inputs_free(CheckInputs *inputs);

/* Like check_inputs_of, for one signal, which need not belong to a check. */
Derivation derivation_for_signal(const Config *config, SkoroSide side, const char *name);

/* Like check_inputs_of, for the side's trigger. The result is empty if there is no trigger. */
Derivation derivation_for_trigger(const Config *config, SkoroSide side);

#endif
