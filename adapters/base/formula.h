/* A formula in one variable, X, such as "2 * sin(X)". */
#ifndef SKORO_FORMULA_H
#define SKORO_FORMULA_H

#include "problem.h"

typedef struct Formula Formula;

/* The problem holds the parser's own words. */
Formula *formula_create(const char *text, Problem *problem);

/* Takes null. */
void formula_destroy(Formula *formula);

double formula_at(Formula *formula, double x);

#endif
