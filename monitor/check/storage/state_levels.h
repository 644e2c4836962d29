/* How one check turns states into numbers. Each state of a signal gets a level, many tolerances
 * from every other. A change goes by way of the level 0, which no state has: a jump straight to the
 * next level would pass through those between, and so match them. */
#ifndef SKORO_STORAGE_STATE_LEVELS_H
#define SKORO_STORAGE_STATE_LEVELS_H

#include "adapters/sample/state_value.h"
#include "monitor/config/check_config.h"

enum { MAX_STATE_LEVELS = 1024 };

static const double LEVEL_OF_CHANGE = 0;

typedef struct StateLevels StateLevels;

StateLevels *state_levels_create(const CheckConfig *config);

/* These two take null. The copy is null unless some signal holds states. */
StateLevels *state_levels_copy(const StateLevels *levels);
void state_levels_destroy(StateLevels *levels);

/* Whether every signal is known to hold numbers, so that a finite one needs no coding. */
bool state_levels_has_only_numbers(const StateLevels *levels);

/* Unless the config says that it holds states, a signal does so until its first number. */
bool state_levels_holds_states(const StateLevels *levels, size_t signal);

/* Takes a state or a finite number. NaN if that cannot be compared with the signal's others. */
double state_levels_encode(StateLevels *levels, size_t signal, double value);

/* Why a value has no code, to follow the signal's name. */
void state_levels_explain(const StateLevels *levels, size_t signal, double value, double time,
                          Problem *why);

/* The state or the number that has this level; or a plain NaN. */
double state_levels_value(const StateLevels *levels, size_t signal, double level);

/* The same for a message, with a state in quotes; empty if nothing has this level. */
Excerpt state_levels_name(const StateLevels *levels, size_t signal, double level);

/* The levels in use are this times 1, 2, 3 and so on. */
double state_levels_step(const StateLevels *levels, size_t signal);

#endif
