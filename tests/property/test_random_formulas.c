/* Random formulas, against C's own arithmetic. Each is drawn as a tree whose value is computed as
 * it is drawn, and is written with only the parentheses that C's precedence requires. */
#include "adapters/sample/formula.h"
#include "support/random.h"
#include "support/testing.h"

enum { SEEDS = 20000, DEPTH = 4, INPUTS = 3 };

/* The levels of C's grammar that are not those of a binary operator. */
enum { CHOICE = 0, PREFIX = 9, POWER = 10, PRIMARY = 11 };

static const struct {
    const char *text;
    int level;
} BINARY[] = {{"||", 1}, {"&&", 2}, {"|", 3}, {"&", 4}, {"==", 5}, {"!=", 5}, {"<", 6}, {"<=", 6},
              {">", 6},  {">=", 6}, {"+", 7}, {"-", 7}, {"*", 8},  {"/", 8},  {"%", 8}};

typedef struct {
    Random random;
    double inputs[INPUTS];
    bool is_defined; /* every part is finite, and every operand of & and | is an integer */
} Drawing;

typedef struct {
    char text[1024];
    int level;
    double value;
} Drawn;

static int64_t integer(Drawing *drawing, double value)
{
    drawing->is_defined &= value == floor(value) && fabs(value) < 1e15;
    return drawing->is_defined ? (int64_t)value : 0;
}

static double binary_value(Drawing *drawing, size_t index, double a, double b)
{
    if (BINARY[index].level == 3)
        return (double)(integer(drawing, a) | integer(drawing, b));
    if (BINARY[index].level == 4)
        return (double)(integer(drawing, a) & integer(drawing, b));
    const double values[COUNT(BINARY)] = {
        a != 0 || b != 0, a != 0 && b != 0, 0,     0,     a == b, a != b, (a < b),   a <= b,
        (a > b),          a >= b,           a + b, a - b, a * b,  a / b,  fmod(a, b)};
    return values[index];
}

PRINTF_LIKE(3, 4) static Drawn written(int level, double value, const char *format, ...)
{
    Drawn drawn = {.level = level, .value = value};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(drawn.text, sizeof drawn.text, format, arguments);
    va_end(arguments);
    return drawn;
}

static Drawn draw_leaf(Drawing *drawing)
{
    static const double CONSTANTS[] = {0, 1, 2, 3, 7, 0.1};
    size_t k = random_below(&drawing->random, 2 * COUNT(CONSTANTS));
    if (k < COUNT(CONSTANTS))
        return written(PRIMARY, CONSTANTS[k], "%g", CONSTANTS[k]);
    return written(PRIMARY, drawing->inputs[k % INPUTS], "%c", (int)('a' + k % INPUTS));
}

static Drawn draw(Drawing *drawing, int depth, int level);

static Drawn draw_operation(Drawing *drawing, int depth)
{
    size_t k = random_below(&drawing->random, COUNT(BINARY) + 5);
    if (k < COUNT(BINARY)) {
        Drawn a = draw(drawing, depth, BINARY[k].level);
        Drawn b = draw(drawing, depth, BINARY[k].level + 1);
        return written(BINARY[k].level, binary_value(drawing, k, a.value, b.value), "%s%s%s",
                       a.text, BINARY[k].text, b.text);
    }
    static const int LEVELS[] = {PREFIX, PRIMARY, PRIMARY, CHOICE, CHOICE + 1};
    Drawn a = draw(drawing, depth, LEVELS[k - COUNT(BINARY)]);
    switch (k - COUNT(BINARY)) {
    case 0:
        return written(PREFIX, -a.value, "-%s", a.text);
    case 1:
        return written(PREFIX, a.value == 0, "!%s", a.text);
    case 2:
        return written(POWER, pow(a.value, 3), "%s^3", a.text);
    case 3:
        return written(PRIMARY, floor(a.value), "floor(%s)", a.text);
    default: {
        Drawn b = draw(drawing, depth, CHOICE);
        Drawn c = draw(drawing, depth, CHOICE);
        return written(CHOICE, a.value != 0 ? b.value : c.value, "%s ? %s : %s", a.text, b.text,
                       c.text);
    }
    }
}

/* Draws a formula that may stand where the grammar asks for this level. */
static Drawn draw(Drawing *drawing, int depth, int level)
{
    bool is_leaf = depth == 0 || random_chance(&drawing->random, 0.2);
    Drawn drawn = is_leaf ? draw_leaf(drawing) : draw_operation(drawing, depth - 1);
    drawing->is_defined &= isfinite(drawn.value) != 0;
    return drawn.level >= level ? drawn : written(PRIMARY, drawn.value, "(%s)", drawn.text);
}

static double value_of(const char *text, const double *inputs)
{
    Problem problem;
    Formula *formula = formula_create(text, &problem);
    if (!formula)
        fail_msg("%s: %s", text, problem.text);
    size_t columns[INPUTS] = {0};
    for (size_t k = 0; k < formula_inputs(formula)->count; k++)
        columns[k] = (size_t)(*formula_inputs(formula)->items[k] - 'a');
    double value = formula_value(formula, inputs, columns);
    formula_destroy(formula);
    return value;
}

TEST(a_random_formula_has_the_value_that_c_gives_it_to_the_last_bit)
{
    size_t compared = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Drawing drawing = {{seed}, .is_defined = true};
        for (size_t k = 0; k < INPUTS; k++)
            drawing.inputs[k] = (double)random_below(&drawing.random, 12) - 3;
        Drawn drawn = draw(&drawing, DEPTH, CHOICE);
        double value = value_of(drawn.text, drawing.inputs);
        if (drawing.is_defined && value != drawn.value)
            fail_msg("seed %d: %s is %.17g, not %.17g", (int)seed, drawn.text, value, drawn.value);
        compared += drawing.is_defined;
    }
    assert_true(compared > SEEDS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_random_formula_has_the_value_that_c_gives_it_to_the_last_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
