/* Tests the language of formulas: precedence, names, states and error messages. */
#include "adapters/sample/formula.h"
#include "adapters/sample/state_value.h"
#include "support/testing.h"

/* The inputs get these values in the order in which they first appear. */
static double value_of(const char *text, double first, double second)
{
    Problem problem;
    Formula *formula = formula_create(text, &problem);
    if (!formula)
        fail_msg("%s: %s", text, problem.text);
    double value = formula_value(formula, (double[]){first, second}, (size_t[]){0, 1});
    formula_destroy(formula);
    return value;
}

TEST(operators_bind_as_they_do_in_c)
{
    static const struct {
        const char *text;
        double value;
    } CASES[] = {{"a % b * 2", 7 % 4 * 2},
                 {"2 * a % b", 2 * 7 % 4},
                 {"1 + a % b", 1 + 7 % 4},
                 {"a&&!b", 0},
                 {"!a || b != 3", 1},
                 {"!a + b", 4},
                 {"!(a - 7) && !!b", 1},
                 {"!a && 0", 0},
                 {"-!-a * 2 + b", 4},
                 {"8 | a & b", 12},
                 {"a & b | 8", 12},
                 {"(a & 0x2) == 2", 1},
                 {"a & 1 && b & 1", 0},
                 {"bit(a, 2) + bit(b, 0b1)", 1},
                 {"a > 0 == b > 0", 1},
                 {"a & 3 == 3", 1},
                 {"0.5 && 2", 1},
                 {"a ? b : 0 ? 1 : 2", 4},
                 {"a ? 0 ? 1 : 2 : 3", 2},
                 {"2 ^ 3 ^ 2 + 2 ^ -1 * a", 515.5},
                 {"a>=7&&b<=-1", 0},
                 {"a > b ? -a^2 : 0", -49},
                 {"hypot(a - 4, b) + floor(0.5) + cos(pi)", 4}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        if (value_of(CASES[k].text, 7, 4) != CASES[k].value)
            fail_msg("%s is %g", CASES[k].text, value_of(CASES[k].text, 7, 4));
    }
}

TEST(arithmetic_is_rounded_as_it_is_written)
{
    assert_near(value_of("floor((a - 1) / 3)", 7, 0), 2, 0);
    assert_near(value_of("(a + 1e16) - 1e16", 1, 0), 0, 0);
    assert_near(value_of("floor(log2(a))", 0x1p29, 0), 29, 0);
    assert_near(value_of("asinh(a)", -1e9, 0), -log(2e9), 1e-12);
}

TEST(numbers_and_functions_have_their_usual_forms)
{
    assert_near(value_of("1. + .5 + 2e-1 + 1E+1 + 010 + 0x1e+1", 0, 0), 52.7, 1e-12);
    assert_near(value_of("avg(a, b, 1) + sum(a) + min(9, a, b) + max(b, a)", 7, 4), 22, 0);
    assert_near(value_of("min + max (2engine, 2)", 7, 4), 11, 0);
}

TEST(a_word_gives_its_bits_or_nan_but_never_wrong_ones)
{
    assert_near(value_of("bit(a, 52) + bit(a, 0) + bit(a, 63)", 0x1p52 + 1, 0), 2, 0);
    assert_near(value_of("bit(a, 63)", -1, 0), 1, 0);
    static const char *const USES[] = {"(a & 4) == 4",       "bit(a, 2) ? 1 : 2", "a & 4 && 1",
                                       "0 || !(a | 1)",      "-(a & 4) + 1 > 0",  "max(0, a & 4)",
                                       "sign(bit(a, 2)) ^ 0"};
    for (size_t k = 0; k < COUNT(USES); k++)
        assert_true(isnan(value_of(USES[k], 0x1p60, 0)) && isnan(value_of(USES[k], 4.5, 0)));
}

TEST(a_guard_keeps_an_undefined_part_out_of_the_result)
{
    assert_near(value_of("a > 0 ? ln(a) : 5", -1, 0), 5, 0);
    assert_near(value_of("sqrt(a) && a >= 0", -1, 0), 0, 0);
    assert_near(value_of("a < 0 || sqrt(a)", -1, 0), 1, 0);
    assert_near(value_of("a / b > 0.1", 0, 0), 0, 0);
    assert_true(isnan(value_of("sqrt(a) ? 1 : 2", -1, 0)));
    assert_true(isnan(value_of("sign(sqrt(a))", -1, 0)));
}

TEST(a_state_in_place_of_a_number_gives_nan)
{
    double neutral = 0;
    assert_true(state_intern(text_of("N"), &neutral));
    double code = formula_state_code(neutral);
    assert_true(isnan(value_of("mode == 'N' && speed > 5", code, code)));
    assert_true(isnan(value_of("mode == 'N' ? 1 / speed : 0", code, code)));
    assert_near(value_of("gear > 2 && gear != 'N'", code, 0), 0, 0);
    assert_near(value_of("gear == 'N' ? 0 : gear * 2", code, 0), 0, 0);
}

TEST(a_name_may_be_nested_indexed_non_ascii_or_quoted)
{
    Problem problem;
    Formula *formula = formula_create("motor.v[0] * größe + `der(x) / s` - `größe`", &problem);
    assert_string_equal(names_listing(formula_inputs(formula)).text,
                        "motor.v[0], größe, der(x) / s");
    assert_near(formula_value(formula, (double[]){2, 3, 10}, (size_t[]){0, 1, 2}), 13, 0);
    formula_destroy(formula);
}

TEST(a_state_equals_only_its_own_name_and_cannot_be_a_result)
{
    double run = 0;
    assert_true(state_intern(text_of("RUN = 1"), &run));
    assert_near(value_of("mode == \"RUN = 1\"", formula_state_code(run), 0), 1, 0);
    assert_near(value_of("mode == 'IDLE'", formula_state_code(run), 0), 0, 0);
    assert_near(value_of("gear == '2'", 2, 0), 1, 0);
    assert_true(isnan(value_of("mode == 'IDLE' ? 0 : mode / 2", formula_state_code(run), 0)));
}

TEST(an_invalid_input_gives_nan_and_not_false)
{
    assert_true(isnan(value_of("a > 0", NAN, 0)));
    assert_true(isnan(value_of("a & b", 0.5, 1)));
}

TEST(a_bad_formula_is_refused_with_the_position_of_its_error)
{
    static const char *const CASES[][2] = {{"mode = 2", "character 6: write =="},
                                           {"a * 0,5", "comma"},
                                           {"!a * * b", "character 6: a value is missing"},
                                           {"a +", "at its end"},
                                           {"(a + b", "parenthesis"},
                                           {"2 * sine(a)", "no function \"sine\""},
                                           {"a >> 2", "bit(x, n)"},
                                           {"a == \"RUN", "character 6: a quote"},
                                           {"a ? b", "lacks its :"},
                                           {"a b", "character 3: an operator is missing"},
                                           {"a)", "never opened"},
                                           {"1 + sin(a, b)", "character 5: sin takes one argument"},
                                           {"hypot(a)", "two arguments"},
                                           {"min()", "a value is missing"},
                                           {"a & 0xFFFFFFFFFFFFFFFF", "53 bits"},
                                           {"2nd + 1", "backticks"},
                                           {"", "empty"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Problem problem = {""};
        if (formula_create(CASES[k][0], &problem) || !strstr(problem.text, CASES[k][1]))
            fail_msg("%s: %s", CASES[k][0], problem.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_they_do_in_c),
        cmocka_unit_test(arithmetic_is_rounded_as_it_is_written),
        cmocka_unit_test(numbers_and_functions_have_their_usual_forms),
        cmocka_unit_test(a_word_gives_its_bits_or_nan_but_never_wrong_ones),
        cmocka_unit_test(a_guard_keeps_an_undefined_part_out_of_the_result),
        cmocka_unit_test(a_state_in_place_of_a_number_gives_nan),
        cmocka_unit_test(a_name_may_be_nested_indexed_non_ascii_or_quoted),
        cmocka_unit_test(a_state_equals_only_its_own_name_and_cannot_be_a_result),
        cmocka_unit_test(an_invalid_input_gives_nan_and_not_false),
        cmocka_unit_test(a_bad_formula_is_refused_with_the_position_of_its_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
