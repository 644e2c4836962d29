/* An expression over named values, such as "volts * amps". docs/formulas.md gives its language. */
#ifndef SKORO_SAMPLE_FORMULA_H
#define SKORO_SAMPLE_FORMULA_H

#include "adapters/base/names.h"

/* It belongs to one thread at a time. */
typedef struct Formula Formula;

/* The problem says what is wrong, and at which character. */
Formula *formula_create(const char *text, Problem *problem);

/* Takes null. */
void formula_destroy(Formula *formula);

const Names *formula_inputs(const Formula *formula);

/* Whether it has a text in quotes, with which it compares states. */
bool formula_has_text(const Formula *formula);

/* The number that stands for a state in a formula that has text. */
double formula_code(double state);

/* Input k is values[places[k]], or values[0] if `places` is null. The result is NaN if an input is,
 * or if it is a text. */
double formula_value(Formula *formula, const double *values, const size_t *places);

#endif
