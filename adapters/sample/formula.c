#include "formula.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "expression.h"

/* The operation of one term, with the places of its operands and its result. */
typedef struct {
    const Operation *operation;
    const double *first, *second, *third;
    double *result;
} Instruction;

struct Formula {
    Expression expression;
    double *values; /* of each input, and then of each term that is not an input */
    Instruction *instructions;
    size_t instruction_count;
    const double *result;
};

static double *place_of(const Formula *formula, size_t term)
{
    size_t input = formula->expression.terms[term].input;
    return &formula->values[input != NO_NAME ? input : formula->expression.inputs.count + term];
}

static void compile(Formula *formula)
{
    const Expression *expression = &formula->expression;
    formula->values = allocate(expression->inputs.count + expression->count, sizeof(double));
    formula->instructions = allocate(expression->count, sizeof(Instruction));
    for (size_t k = 0; k < expression->count; k++) {
        const Term *term = &expression->terms[k];
        *place_of(formula, k) = term->value;
        if (term->operation)
            formula->instructions[formula->instruction_count++] =
                (Instruction){term->operation, place_of(formula, term->operands[0]),
                              place_of(formula, term->operands[1]),
                              place_of(formula, term->operands[2]), place_of(formula, k)};
    }
    formula->result = place_of(formula, expression->count - 1);
}

Formula *formula_create(const char *text, Problem *problem)
{
    Formula *formula = allocate(1, sizeof *formula);
    if (!expression_parse(&formula->expression, text, problem)) {
        formula_destroy(formula);
        return NULL;
    }
    compile(formula);
    return formula;
}

void formula_destroy(Formula *formula)
{
    if (!formula)
        return;
    expression_free(&formula->expression);
    free(formula->values);
    free(formula->instructions);
    free(formula);
}

const Names *formula_inputs(const Formula *formula)
{
    return &formula->expression.inputs;
}

void names_add_formula_inputs(Names *names, const char *text)
{
    Formula *formula = text ? formula_create(text, &(Problem){""}) : NULL;
    for (size_t k = 0; formula && k < formula_inputs(formula)->count; k++)
        names_add(names, text_of(formula_inputs(formula)->items[k]));
    formula_destroy(formula);
}

bool formula_has_text(const Formula *formula)
{
    return formula->expression.has_text;
}

double formula_state_code(double state)
{
    return state_code(state);
}

double formula_value(Formula *formula, const double *values, const size_t *columns)
{
    for (size_t k = 0; k < formula->expression.inputs.count; k++) {
        formula->values[k] = values[columns ? columns[k] : 0];
        /* A comparison in the formula would turn the NaN into an ordinary false. */
        if (isnan(formula->values[k]))
            return NAN;
    }
    const Instruction *end = formula->instructions + formula->instruction_count;
    for (const Instruction *next = formula->instructions; next < end; next++)
        *next->result = operation_apply(next->operation, *next->first, *next->second, *next->third);
    double value = *formula->result;
    return isnan(value) || (formula->expression.has_text && is_state_code(value)) ? NAN : value;
}

static bool is_of_kind(const Term *term, OperationKind kind)
{
    return term->operation && term->operation->kind == kind;
}

static bool divides_by_power_of_two(const Term *terms, const Term *term)
{
    const Term *divisor = &terms[term->operands[1]];
    return term_is_constant(divisor) && divisor->value > 1 &&
           frexp(divisor->value, &(int){0}) == 0.5;
}

/* There is no shift, so a field of a word is written floor(word / 16), or floor(code / 10) % 10. */
static bool is_field(const Term *terms, const Term *term)
{
    const Term *operand = &terms[term->operands[0]];
    if (is_of_kind(term, OPERATION_TRUNCATION))
        return is_of_kind(operand, OPERATION_DIVISION) && divides_by_power_of_two(terms, operand);
    return is_of_kind(term, OPERATION_REMAINDER) && is_of_kind(operand, OPERATION_TRUNCATION);
}

static bool reads_as_code(const Term *terms, const Term *term, size_t operand, bool is_read_as_code)
{
    switch (term->operation->kind) {
    case OPERATION_EQUALITY:
    case OPERATION_BITS:
    case OPERATION_LOGIC:
        return true;
    case OPERATION_ORDER:
        return false;
    case OPERATION_CHOICE:
        return is_read_as_code || operand == 0;
    case OPERATION_REMAINDER:
        return is_read_as_code || is_field(terms, term) || divides_by_power_of_two(terms, term);
    default:
        return is_read_as_code || is_field(terms, term);
    }
}

static void mark_codes(const Term *terms, const Term *term, bool is_read_as_code, bool *marks,
                       const size_t *columns)
{
    if (term->input != NO_NAME)
        marks[columns[term->input]] |= is_read_as_code;
    for (size_t k = 0; term->operation && k < operation_arity(term->operation); k++)
        mark_codes(terms, &terms[term->operands[k]], reads_as_code(terms, term, k, is_read_as_code),
                   marks, columns);
}

void formula_mark_codes(const Formula *formula, bool is_read_as_code, bool *marks,
                        const size_t *columns)
{
    const Term *terms = formula->expression.terms;
    mark_codes(terms, &terms[formula->expression.count - 1], is_read_as_code, marks, columns);
}

static bool is_discrete(const Term *terms, const Term *term, const bool *discrete,
                        const size_t *columns)
{
    if (!term->operation)
        return term_is_constant(term) || discrete[columns[term->input]];
    OperationKind kind = term->operation->kind;
    if (kind == OPERATION_ORDER || kind == OPERATION_EQUALITY || kind == OPERATION_BITS ||
        kind == OPERATION_LOGIC || is_field(terms, term))
        return true;
    for (size_t k = kind == OPERATION_CHOICE; k < operation_arity(term->operation); k++) {
        if (!is_discrete(terms, &terms[term->operands[k]], discrete, columns))
            return false;
    }
    return true;
}

bool formula_is_discrete(const Formula *formula, const bool *discrete, const size_t *columns)
{
    const Term *terms = formula->expression.terms;
    return is_discrete(terms, &terms[formula->expression.count - 1], discrete, columns);
}
