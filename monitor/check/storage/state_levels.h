/* libskoro compares only numbers, so a check turns each state of a signal, such as RUN, into a
 * number: its level. Levels lie many tolerances apart, and both sides share one table.
 *
 * A change of state passes through level 0, which no state has. A jump straight to the next level
 * would pass through the levels between, and so match their states.
 *
 * Even so, the end of a match can rest on a change as that passes a lower level. A verdict must not
 * depend on which state arrived first, so the levels are spread out in the order of a checksum of
 * their states. A compact level is simply the state's place in the table, which suits a plot. */
#ifndef SKORO_STORAGE_STATE_LEVELS_H
#define SKORO_STORAGE_STATE_LEVELS_H

#include "adapters/sample/state_value.h"
#include "monitor/config/check_config.h"

/* One signal can have at most this many levels at a time. */
enum { MAX_STATE_LEVELS = 1024 };

static const double LEVEL_OF_CHANGE = 0;

typedef struct StateLevels StateLevels;

StateLevels *state_levels_create(const CheckConfig *config);

/* Returns null if the original is null, or if all its signals are known to hold numbers. */
StateLevels *state_levels_copy(const StateLevels *levels);
void state_levels_destroy(StateLevels *levels);

/* Whether every signal is known to hold numbers, so that a finite value needs no encoding. */
bool state_levels_has_only_numbers(const StateLevels *levels);

/* A signal holds states if the config says so, or else from its first state until its first number.
 * Returns false if `levels` is null. */
bool state_levels_holds_states(const StateLevels *levels, size_t signal);

/* Takes a state or a finite number, and returns the number to compare. Returns NaN if the value
 * cannot be compared with the signal's other values. If the signal stops holding states, the
 * caller must erase the levels that it has been given. */
double state_levels_encode(StateLevels *levels, SkoroSide side, size_t signal, double value);

/* Whether some signal has used up half of its levels. */
bool state_levels_is_crowded(const StateLevels *levels);

/* Frees the levels that neither side has been at since the previous call, for other states. Every
 * row from before that call must be done with. */
void state_levels_free_idle(StateLevels *levels);

/* Says why a value cannot be compared, in words that follow the signal's name. */
void state_levels_explain(const StateLevels *levels, size_t signal, double value, double time,
                          Problem *why);

/* Returns the state or number that has this level, or a plain NaN if none has. */
double state_levels_value(const StateLevels *levels, size_t signal, double level);

/* The same as text for a message, with a state in quotes. Empty if nothing has this level. */
Excerpt state_levels_name(const StateLevels *levels, size_t signal, double level);

/* The place of a level's state in the table, from 1, or 0 for LEVEL_OF_CHANGE. */
size_t state_levels_place(const StateLevels *levels, size_t signal, double level);

/* Makes the levels in these rows compact. `levels` may be null. */
void state_levels_compact(const StateLevels *levels, double *rows, size_t count);

/* Moves the levels of `count` of the signal's values, which lie `stride` apart, together, and keeps
 * their order. A distance between them then does not depend on any other states. */
void state_levels_renumber(const StateLevels *levels, size_t signal, double *values, size_t count,
                           size_t stride);

/* The signal's levels are whole multiples of this. */
double state_levels_step(const StateLevels *levels, size_t signal);

#endif
