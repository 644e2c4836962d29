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
                 {"a>=7&&b<=-1", 0},
                 {"a > b ? -a^2 : 0", -49},
                 {"hypot(a - 4, b) + floor(0.5) + cos(pi)", 4}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        if (value_of(CASES[k].text, 7, 4) != CASES[k].value)
            fail_msg("%s is %g", CASES[k].text, value_of(CASES[k].text, 7, 4));
    }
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
                                           {"!a * * b", "near character 6"},
                                           {"a +", "at its end"},
                                           {"(a + b", "parenthesis"},
                                           {"2 * sine(a)", "no function \"sine\""},
                                           {"a >> 2", "bit(x, n)"},
                                           {"a == \"RUN", "character 6: a quote"},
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
        cmocka_unit_test(a_name_may_be_nested_indexed_non_ascii_or_quoted),
        cmocka_unit_test(a_state_equals_only_its_own_name_and_cannot_be_a_result),
        cmocka_unit_test(an_invalid_input_gives_nan_and_not_false),
        cmocka_unit_test(a_bad_formula_is_refused_with_the_position_of_its_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
