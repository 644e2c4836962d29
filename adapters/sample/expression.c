#include "expression.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "literal.h"
#include "state_value.h"

/* This bounds the depth of the parser's recursion. */
enum { MAX_FORMULA_LENGTH = 600 };

/* Each function that parses leaves what it has read as the expression's last term. */
typedef struct {
    Expression *expression;
    const char *text, *at;
    Problem *problem;
} FormulaParser;

/* Puts the parser's position before the problem's text. */
static bool fail_here(const FormulaParser *parser)
{
    Problem *problem = parser->problem;
    if (*parser->at == '\0')
        return FAIL(problem, "at its end: %s", problem->text);
    return FAIL(problem, "at character %td: %s", parser->at - parser->text + 1, problem->text);
}

static bool fail_with(const FormulaParser *parser, const char *reason)
{
    problem_set(parser->problem, "%s", reason);
    return fail_here(parser);
}

static bool is_shift(const char *at)
{
    return (*at == '<' || *at == '>') && at[1] == *at;
}

/* Some mistakes have a better explanation than what was expected in their place. */
static bool fail_expecting(const FormulaParser *parser, const char *reason)
{
    const char *at = parser->at;
    if (*at == '=' && at[1] != '=')
        return fail_with(parser, "write == to compare");
    if (*at == '~' || is_shift(at))
        return fail_with(parser, "there is no ~ or shift; use bit(x, n), or / 2^n");
    if (*at == ',')
        return fail_with(parser, "a comma is out of place; write decimals with a point");
    return fail_with(parser, reason);
}

static void skip_spaces(FormulaParser *parser)
{
    while (*parser->at != '\0' && (unsigned char)*parser->at <= ' ')
        parser->at++;
}

static bool take(FormulaParser *parser, char wanted)
{
    skip_spaces(parser);
    bool is_there = *parser->at == wanted;
    parser->at += is_there;
    return is_there;
}

static size_t last_term(const FormulaParser *parser)
{
    return parser->expression->count - 1;
}

static bool add_term(FormulaParser *parser, Term term)
{
    Expression *expression = parser->expression;
    expression->terms = grow(expression->terms, expression->count, sizeof term);
    expression->terms[expression->count++] = term;
    return true;
}

static bool add_constant(FormulaParser *parser, double value)
{
    return add_term(parser, (Term){.input = NO_NAME, .value = value});
}

static bool add_input(FormulaParser *parser, Text name)
{
    return add_term(parser, (Term){.input = names_add(&parser->expression->inputs, name)});
}

static bool add_operation(FormulaParser *parser, const Operation *operation, size_t first,
                          size_t second, size_t third)
{
    const Term *terms = parser->expression->terms;
    if (term_is_constant(&terms[first]) && term_is_constant(&terms[second]) &&
        term_is_constant(&terms[third]))
        return add_constant(parser, operation_apply(operation, terms[first].value,
                                                    terms[second].value, terms[third].value));
    return add_term(parser, (Term){operation, {first, second, third}, .input = NO_NAME});
}

static bool parse_from(FormulaParser *parser, Precedence loosest);

/* A stream reads a number in quotes as that number, so a formula does too. */
static bool parse_quoted(FormulaParser *parser)
{
    char quote = *parser->at;
    const char *start = parser->at + 1, *end = strchr(start, quote);
    if (!end || end == start)
        return fail_with(parser, "a quote is empty, or never closed");
    Text text = {start, (size_t)(end - start)};
    double value = 0;
    if (quote != '`' && !number_parse(text, &value) && !literal_parse(text, &value)) {
        if (!state_intern(text, &value))
            return fail_with(parser, "this text cannot be a state; use a short, printable one");
        value = state_code(value);
    }
    parser->at = end + 1;
    parser->expression->has_text |= quote != '`';
    return quote == '`' ? add_input(parser, text) : add_constant(parser, value);
}

static Text word_at(const char *at)
{
    const unsigned char *end = (const unsigned char *)at;
    while (*end > SCHAR_MAX || isalnum(*end) || (*end != '\0' && strchr("_.[]@", *end)))
        end++;
    return (Text){at, (size_t)((const char *)end - at)};
}

/* A word whose exponent would have no digits, such as 2engine, is a name. */
static bool starts_number(const char *at)
{
    const char *end = at + strspn(at, "0123456789.");
    bool lacks_exponent =
        tolower((unsigned char)*end) == 'e' && !is_digit(end[1 + (end[1] == '+' || end[1] == '-')]);
    return is_digit(at[*at == '.']) && !lacks_exponent;
}

static bool parse_number(FormulaParser *parser)
{
    Text word = word_at(parser->at);
    double value = 0;
    if (!literal_parse(word, &value)) {
        const char *end = word.data + word.size;
        if (tolower((unsigned char)end[-1]) == 'e' && (*end == '+' || *end == '-'))
            word.size += 1 + word_at(end + 1).size;
        if (!number_parse(word, &value))
            return fail_with(parser, "this is not a number, or has over 53 bits; put a name that "
                                     "starts with a digit in backticks");
    }
    parser->at += word.size;
    return add_constant(parser, value);
}

static bool parse_arguments(FormulaParser *parser, const Operation *function, size_t *count)
{
    do {
        size_t earlier = last_term(parser);
        if (!parse_from(parser, PRECEDENCE_CHOICE))
            return false;
        if (++*count > 1)
            add_operation(parser, function, earlier, last_term(parser), 0);
    } while (take(parser, ','));
    return take(parser, ')') || fail_expecting(parser, "missing parenthesis");
}

/* The parser is past the opening parenthesis. */
static bool parse_call(FormulaParser *parser, Text name)
{
    const Operation *function = operation_function(name);
    size_t count = 0;
    if (!function) {
        parser->at = name.data;
        problem_set(parser->problem, "there is no function \"%s\"", text_excerpt(name).text);
        return fail_here(parser);
    }
    if (!parse_arguments(parser, function, &count))
        return false;
    if (!function->is_variadic && count != operation_arity(function)) {
        parser->at = name.data;
        problem_set(parser->problem, "%s takes %s", function->name,
                    function->unary ? "one argument" : "two arguments");
        return fail_here(parser);
    }
    size_t last = last_term(parser);
    if (text_equals(name, "avg"))
        return add_constant(parser, (double)count) &&
               add_operation(parser, operation_infix("/"), last, last_term(parser), 0);
    return !function->unary || add_operation(parser, function, last, 0, 0);
}

static bool parse_name(FormulaParser *parser)
{
    static const struct {
        const char *name;
        double value;
    } CONSTANTS[] = {{"pi", M_PI}, {"_pi", M_PI}, {"_e", M_E}, {"true", 1}, {"false", 0}};
    Text name = word_at(parser->at);
    if (name.size == 0)
        return fail_expecting(parser, "a value is missing");
    parser->at += name.size;
    if (take(parser, '('))
        return parse_call(parser, name);
    for (size_t k = 0; k < COUNT_OF(CONSTANTS); k++) {
        if (text_equals(name, CONSTANTS[k].name))
            return add_constant(parser, CONSTANTS[k].value);
    }
    return add_input(parser, name);
}

static bool parse_prefixed(FormulaParser *parser, const char *prefix, Precedence loosest)
{
    return parse_from(parser, loosest) &&
           add_operation(parser, operation_function(text_of(prefix)), last_term(parser), 0, 0);
}

static bool parse_operand(FormulaParser *parser)
{
    /* As in mathematics, -x^2 is -(x^2). */
    if (take(parser, '-'))
        return parse_prefixed(parser, "-", PRECEDENCE_POWER);
    if (take(parser, '+'))
        return parse_from(parser, PRECEDENCE_POWER);
    if (take(parser, '!'))
        return parse_prefixed(parser, "!", PRECEDENCE_NOT);
    if (take(parser, '('))
        return parse_from(parser, PRECEDENCE_CHOICE) &&
               (take(parser, ')') || fail_expecting(parser, "missing parenthesis"));
    const char *at = parser->at;
    if (*at == '"' || *at == '\'' || *at == '`')
        return parse_quoted(parser);
    return starts_number(at) ? parse_number(parser) : parse_name(parser);
}

/* The parser is past the operator. Only ?: and ^ group from the right. */
static bool parse_right_side(FormulaParser *parser, const Operation *infix)
{
    size_t left = last_term(parser);
    bool groups_right = infix->kind == OPERATION_CHOICE || infix->precedence == PRECEDENCE_POWER;
    if (!parse_from(parser, groups_right ? infix->precedence : infix->precedence + 1))
        return false;
    size_t right = last_term(parser);
    if (infix->kind != OPERATION_CHOICE)
        return add_operation(parser, infix, left, right, 0);
    if (!take(parser, ':'))
        return fail_expecting(parser, "a ? lacks its :");
    return parse_from(parser, PRECEDENCE_CHOICE) &&
           add_operation(parser, infix, left, right, last_term(parser));
}

/* Parses operands and the operators between them, up to one that is looser than `loosest`. */
static bool parse_from(FormulaParser *parser, Precedence loosest)
{
    for (bool is_parsed = parse_operand(parser); is_parsed;) {
        skip_spaces(parser);
        const Operation *infix = is_shift(parser->at) ? NULL : operation_infix(parser->at);
        if (!infix || infix->precedence < loosest)
            return true;
        parser->at += strlen(infix->name);
        is_parsed = parse_right_side(parser, infix);
    }
    return false;
}

bool expression_parse(Expression *expression, const char *text, Problem *problem)
{
    *expression = (Expression){0};
    if (strlen(text) > MAX_FORMULA_LENGTH)
        return FAIL(problem, "it is over the limit of %d bytes; split it", MAX_FORMULA_LENGTH);
    FormulaParser parser = {expression, text, text, problem};
    skip_spaces(&parser);
    if (*parser.at == '\0')
        return FAIL(problem, "it is empty");
    add_constant(&parser, 0);
    if (!parse_from(&parser, PRECEDENCE_CHOICE))
        return false;
    return *parser.at == '\0' ||
           fail_expecting(&parser,
                          *parser.at == ')'
                              ? "this parenthesis was never opened"
                              : "an operator is missing; put an unusual name in backticks");
}

void expression_free(Expression *expression)
{
    free(expression->terms);
    names_free(&expression->inputs);
}
