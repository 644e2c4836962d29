/* Parses the text of a formula into a tree of terms, which formula.c evaluates and analyses. The
 * tree is the formula as written: a part that is constant is computed in advance, but nothing is
 * regrouped, since that would change the rounding. */
#ifndef SKORO_SAMPLE_EXPRESSION_H
#define SKORO_SAMPLE_EXPRESSION_H

#include "adapters/base/names.h"
#include "operation.h"

/* A term is an operation on earlier terms, an input, or else a constant. */
typedef struct {
    const Operation *operation;    /* or null */
    size_t operands[MAX_OPERANDS]; /* indices of terms; those beyond the arity are 0 */
    size_t input;                  /* an index into the expression's inputs, or NO_NAME */
    double value;                  /* of a constant */
} Term;

/* Term 0 is the constant 0, and the last term is the whole formula. */
typedef struct {
    Term *terms;
    size_t count;
    Names inputs;
    bool has_text;
} Expression;

/* On failure, the problem says what is wrong and at which character. Call expression_free even
 * then. */
bool expression_parse(Expression *expression, const char *text, Problem *problem);

void expression_free(Expression *expression);

static inline bool term_is_constant(const Term *term)
{
    return !term->operation && term->input == NO_NAME;
}

#endif
