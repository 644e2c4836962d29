#include "operation.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "state_value.h"

/* The codes are the consecutive doubles from the first, so a double holds each exactly. */
static const double FIRST_CODE = 0x1p1000, CODE_STEP = 0x1p948;

double state_code(double state)
{
    return FIRST_CODE + CODE_STEP * (double)(bits_of(state) - STATE_BITS);
}

bool is_state_code(double value)
{
    return value >= FIRST_CODE && value < 2 * FIRST_CODE;
}

/* Its payload tells this NaN from those that arithmetic makes. */
static double unusable(void)
{
    return nan("1");
}

static bool is_unusable(double value)
{
    return bits_of(value) == bits_of(unusable());
}

static double add(double a, double b)
{
    return a + b;
}

static double subtract(double a, double b)
{
    return a - b;
}

static double multiply(double a, double b)
{
    return a * b;
}

static double divide(double a, double b)
{
    return a / b;
}

static double negate(double a)
{
    return -a;
}

/* Squares are the usual powers, and a product is exact to the last bit and much faster. */
static double power(double base, double exponent)
{
    return exponent == 2 ? base * base : pow(base, exponent);
}

static double least(double a, double b)
{
    return b < a ? b : a;
}

static double greatest(double a, double b)
{
    return b > a ? b : a;
}

static double sign_of(double a)
{
    return isnan(a) ? a : (double)((a > 0) - (a < 0));
}

static double round_half_up(double a)
{
    return floor(a + 0.5);
}

static double less(double a, double b)
{
    return a < b;
}

static double less_or_equal(double a, double b)
{
    return a <= b;
}

static double greater(double a, double b)
{
    return a > b;
}

static double greater_or_equal(double a, double b)
{
    return a >= b;
}

static double equal(double a, double b)
{
    return a == b;
}

static double unequal(double a, double b)
{
    return a != b;
}

/* A larger word lost its low bits when it became a double, and the rounding may have carried into
 * the high ones. */
static bool is_word(double a)
{
    return fabs(a) <= 0x1p53 && a == (double)(int64_t)a;
}

static double bitwise_and(double a, double b)
{
    return is_word(a) && is_word(b) ? (double)((int64_t)a & (int64_t)b) : unusable();
}

static double bitwise_or(double a, double b)
{
    return is_word(a) && is_word(b) ? (double)((int64_t)a | (int64_t)b) : unusable();
}

static double bit_of(double word, double index)
{
    if (!is_word(word) || !is_word(index) || index < 0 || index > 63)
        return unusable();
    return (double)((uint64_t)(int64_t)word >> (unsigned)index & 1);
}

static double truth_of(double a)
{
    return isnan(a) || is_state_code(a) ? unusable() : (double)(a != 0);
}

static double logical_not(double a)
{
    return isnan(truth_of(a)) ? unusable() : (double)(a == 0);
}

/* One operand that decides the result is enough, so either may guard the other. */
static double logical_and(double a, double b)
{
    return a == 0 || b == 0 ? 0 : isnan(truth_of(a)) ? unusable() : truth_of(b);
}

static double logical_or(double a, double b)
{
    return truth_of(a) == 1 ? 1 : a == 0 || truth_of(b) == 1 ? truth_of(b) : unusable();
}

/* An operator comes before those that are a prefix of it. */
static const Operation INFIX[] = {
    {"?", OPERATION_CHOICE, .precedence = PRECEDENCE_CHOICE},
    {"||", OPERATION_LOGIC, PRECEDENCE_OR, .binary = logical_or},
    {"&&", OPERATION_LOGIC, PRECEDENCE_AND, .binary = logical_and},
    {"|", OPERATION_BITS, PRECEDENCE_BIT_OR, .binary = bitwise_or},
    {"&", OPERATION_BITS, PRECEDENCE_BIT_AND, .binary = bitwise_and},
    {"==", OPERATION_EQUALITY, PRECEDENCE_EQUALITY, .binary = equal},
    {"!=", OPERATION_EQUALITY, PRECEDENCE_EQUALITY, .binary = unequal},
    {"<=", OPERATION_ORDER, PRECEDENCE_ORDER, .binary = less_or_equal},
    {">=", OPERATION_ORDER, PRECEDENCE_ORDER, .binary = greater_or_equal},
    {"<", OPERATION_ORDER, PRECEDENCE_ORDER, .binary = less},
    {">", OPERATION_ORDER, PRECEDENCE_ORDER, .binary = greater},
    {"+", OPERATION_ARITHMETIC, PRECEDENCE_SUM, .binary = add},
    {"-", OPERATION_ARITHMETIC, PRECEDENCE_SUM, .binary = subtract},
    {"*", OPERATION_ARITHMETIC, PRECEDENCE_PRODUCT, .binary = multiply},
    {"/", OPERATION_DIVISION, PRECEDENCE_PRODUCT, .binary = divide},
    {"%", OPERATION_REMAINDER, PRECEDENCE_PRODUCT, .binary = fmod},
    {"^", OPERATION_ARITHMETIC, PRECEDENCE_POWER, .binary = power},
};

/* The prefix operators are functions of one operand. The parser divides the sum of `avg`. */
static const Operation FUNCTIONS[] = {
    {"-", .unary = negate},
    {"!", OPERATION_LOGIC, .unary = logical_not},
    {"bit", OPERATION_BITS, .binary = bit_of},
    {"sign", OPERATION_ORDER, .unary = sign_of},
    {"fmod", OPERATION_REMAINDER, .binary = fmod},
    {"floor", OPERATION_TRUNCATION, .unary = floor},
    {"trunc", OPERATION_TRUNCATION, .unary = trunc},
    {"ceil", .unary = ceil},
    {"round", .unary = round},
    {"rint", .unary = round_half_up},
    {"abs", .unary = fabs},
    {"fabs", .unary = fabs},
    {"sqrt", .unary = sqrt},
    {"exp", .unary = exp},
    {"ln", .unary = log},
    {"log", .unary = log},
    {"log2", .unary = log2},
    {"log10", .unary = log10},
    {"sin", .unary = sin},
    {"cos", .unary = cos},
    {"tan", .unary = tan},
    {"asin", .unary = asin},
    {"acos", .unary = acos},
    {"atan", .unary = atan},
    {"sinh", .unary = sinh},
    {"cosh", .unary = cosh},
    {"tanh", .unary = tanh},
    {"asinh", .unary = asinh},
    {"acosh", .unary = acosh},
    {"atanh", .unary = atanh},
    {"atan2", .binary = atan2},
    {"pow", .binary = power},
    {"hypot", .binary = hypot},
    {"fmin", .binary = fmin},
    {"fmax", .binary = fmax},
    {"min", .binary = least, .is_variadic = true},
    {"max", .binary = greatest, .is_variadic = true},
    {"sum", .binary = add, .is_variadic = true},
    {"avg", .binary = add, .is_variadic = true},
};

const Operation *operation_infix(const char *text)
{
    for (size_t k = 0; k < COUNT_OF(INFIX); k++) {
        if (text_starts_with(text_of(text), text_of(INFIX[k].name)))
            return &INFIX[k];
    }
    return NULL;
}

const Operation *operation_function(Text name)
{
    for (size_t k = 0; k < COUNT_OF(FUNCTIONS); k++) {
        if (text_equals(name, FUNCTIONS[k].name))
            return &FUNCTIONS[k];
    }
    return NULL;
}

size_t operation_arity(const Operation *operation)
{
    return operation->unary ? 1 : operation->binary ? 2 : 3;
}

static bool refuses(const Operation *operation, double operand)
{
    return operation->kind != OPERATION_LOGIC &&
           (is_unusable(operand) ||
            (is_state_code(operand) && operation->kind != OPERATION_EQUALITY));
}

double operation_apply(const Operation *operation, double first, double second, double third)
{
    if (operation->kind == OPERATION_CHOICE)
        return first == 0 ? third : truth_of(first) == 1 ? second : unusable();
    bool are_numbers = first < FIRST_CODE && second < FIRST_CODE;
    if (!are_numbers && (refuses(operation, first) || refuses(operation, second)))
        return unusable();
    return operation->binary ? operation->binary(first, second) : operation->unary(first);
}
