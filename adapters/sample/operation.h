/* The operators and functions of formulas: their names, how tightly they bind, what they compute,
 * and whether they read their operands as quantities or as codes. */
#ifndef SKORO_SAMPLE_OPERATION_H
#define SKORO_SAMPLE_OPERATION_H

#include "adapters/base/text.h"

/* These are C's levels, from the loosest to the tightest, and one more for powers. */
typedef enum {
    PRECEDENCE_NONE, /* a function, or a prefix operator */
    PRECEDENCE_CHOICE,
    PRECEDENCE_OR,
    PRECEDENCE_AND,
    PRECEDENCE_BIT_OR,
    PRECEDENCE_BIT_AND,
    PRECEDENCE_EQUALITY,
    PRECEDENCE_ORDER,
    PRECEDENCE_SUM,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_POWER,
    PRECEDENCE_NOT,
} Precedence;

typedef enum {
    OPERATION_ARITHMETIC,
    OPERATION_DIVISION,
    OPERATION_REMAINDER,
    OPERATION_TRUNCATION, /* floor and trunc */
    OPERATION_ORDER,      /* it says which side of a limit its operand is on */
    OPERATION_EQUALITY,
    OPERATION_BITS,
    OPERATION_LOGIC,
    OPERATION_CHOICE, /* ?: */
} OperationKind;

enum { MAX_OPERANDS = 3 };

typedef struct {
    const char *name;
    OperationKind kind;
    Precedence precedence;
    /* At most one of these is set. A choice has neither, and three operands. */
    double (*unary)(double);
    double (*binary)(double, double);
    bool is_variadic; /* it takes any number of arguments, and is applied from left to right */
} Operation;

/* Both return null if there is none. An infix operator is the longest that `text` starts with. */
const Operation *operation_infix(const char *text);
const Operation *operation_function(Text name);

size_t operation_arity(const Operation *operation);

/* Operands beyond the arity must be 0. The result is NaN if an operand that decides it cannot be
 * used: a state in place of a number, or a word whose bits a double does not hold. Unlike the NaN
 * of 0 / 0, which compares as in C, that NaN also passes through comparisons. */
double operation_apply(const Operation *operation, double first, double second, double third);

/* A state is a NaN, which a formula takes for a missing value. So each has a code, which is a
 * number far above any measurement. */
double state_code(double state);
bool is_state_code(double value);

#endif
