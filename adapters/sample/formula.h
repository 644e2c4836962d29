/* A formula is an arithmetic expression over named values, such as "volts * amps". Derived signals,
 * conditions and triggers are formulas; docs/formulas.md describes the language. The text is
 * compiled once, and is then evaluated for each sample without allocating.
 *
 * Evaluation writes to the Formula, so each belongs to one thread at a time. */
#ifndef SKORO_SAMPLE_FORMULA_H
#define SKORO_SAMPLE_FORMULA_H

#include "adapters/base/names.h"

typedef struct Formula Formula;

/* On failure, the problem says what is wrong and at which character. */
Formula *formula_create(const char *text, Problem *problem);

void formula_destroy(Formula *formula);

/* The names that the formula reads. */
const Names *formula_inputs(const Formula *formula);

/* Adds the names that a formula reads. Its text may be null. */
void names_add_formula_inputs(Names *names, const char *text);

/* Whether the formula has a quoted text, as in mode == "RUN". */
bool formula_has_text(const Formula *formula);

/* Returns the number that stands for a state inside a formula. A state is a NaN, which equals
 * nothing, so the caller converts state inputs with this if the formula has text. */
double formula_state_code(double state);

/* Evaluates the formula. Input k is values[columns[k]], or values[0] if `columns` is null. Returns
 * NaN if an input is NaN, or if the result is a text and not a number. */
double formula_value(Formula *formula, const double *values, const size_t *columns);

/* Sets marks[columns[k]] if the formula reads input k as a code: as bits, in an equality, or as a
 * truth value. A value between two codes means nothing. `is_read_as_code` says that the formula's
 * result is read so, which extends to the inputs unless they are only compared by order. */
void formula_mark_codes(const Formula *formula, bool is_read_as_code, bool *marks,
                        const size_t *columns);

/* Whether the result moves only in jumps: it is a truth value, a field of bits or a constant, or is
 * computed from those alone. discrete[columns[k]] says the same of input k. */
bool formula_is_discrete(const Formula *formula, const bool *discrete, const size_t *columns);

#endif
