/* Tests which inputs and results of formulas are discrete, and so must not be interpolated. */
#include "monitor/config/derivation.h"
#include "support/testing.h"

static Derivation derived(const char *text)
{
    json_t *derive = json_pack("{ssssssss}", "code", "word / 16", "fast", "x > 5", "limit", "3",
                               "own", "own & 1");
    Derivation derivation;
    Problem problem;
    if (!derivation_of_formula(&derivation, derive, text, &problem))
        fail_msg("%s: %s", text, problem.text);
    json_decref(derive);
    return derivation;
}

TEST(an_input_is_discrete_exactly_if_it_is_read_as_a_code)
{
    static const char *const CASES[][2] = {{"x * y + sin(z)", "none"},
                                           {"x > 5 && sign(y) == 1", "none"},
                                           {"x % 360 + floor(y) + floor(z / 10)", "none"},
                                           {"bit(word, n) * x", "word, n"},
                                           {"(word & 15 | other) > x", "word, other"},
                                           {"mode == 'RUN' ? x : y", "mode"},
                                           {"(a + 1 != b) * x", "a, b"},
                                           {"x > 0 == flag", "flag"},
                                           {"!a || b && x < 1", "a, b"},
                                           {"on ? x : y", "on"},
                                           {"(x > 0 ? a : b) == 2", "a, b"},
                                           {"word % 256 + x", "word"},
                                           {"floor(word / 2^4) + x", "word"},
                                           {"fmod(trunc(digits / 10), 10) + x", "digits"},
                                           {"code + x", "none"},
                                           {"code + x * (code == 2)", "word"},
                                           {"fast && own", "own"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Derivation derivation = derived(CASES[k][0]);
        Names discrete = {0};
        for (size_t input = 0; input < derivation.count; input++) {
            if (derivation.inputs[input].is_discrete)
                names_add(&discrete, text_of(derivation.inputs[input].name));
        }
        if (strcmp(names_listing(&discrete).text, CASES[k][1]) != 0)
            fail_msg("%s: %s", CASES[k][0], names_listing(&discrete).text);
        names_free(&discrete);
        derivation_free(&derivation);
    }
}

TEST(a_result_is_discrete_if_it_moves_only_in_jumps)
{
    static const struct {
        const char *text;
        bool is_discrete;
    } CASES[] = {{"x > 5", true},
                 {"!x", true},
                 {"(word & 0xF0) / 16", true},
                 {"floor(word / 16) % 4", true},
                 {"x ? limit : 2 * fast", true},
                 {"fast", true},
                 {"x", false},
                 {"12", false},
                 {"x % 2", false},
                 {"fast * x", false},
                 {"x != 0 ? 1 / x : 0", false}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Derivation derivation = derived(CASES[k].text);
        if (derivation.is_discrete != CASES[k].is_discrete)
            fail_msg("%s", CASES[k].text);
        derivation_free(&derivation);
    }
}

/* The inputs are given in the order of their names' first use. */
TEST(formulas_of_one_set_follow_their_own_inputs_whichever_was_evaluated_last)
{
    json_t *derive = json_pack("{ssssss}", "sum", "x + y", "twice", "2 * sum", "less", "sum - z");
    FormulaSet *formulas = formula_set_create(derive);
    Derivation twice, less;
    Problem problem;
    assert_true(derivation_in_set(&twice, formulas, "twice", &problem));
    assert_true(derivation_in_set(&less, formulas, "less", &problem));
    formula_set_release(formulas);
    json_decref(derive);

    assert_near(derivation_value(&twice, (double[]){1, 2}), 6, 0);
    assert_near(derivation_value(&less, (double[]){1, 2, 10}), -7, 0);
    assert_near(derivation_value(&less, (double[]){1, 5, 10}), -4, 0);
    assert_near(derivation_value(&twice, (double[]){1, 2}), 6, 0);
    assert_true(isnan(derivation_value(&less, (double[]){NAN, 2, 10})));
    assert_near(derivation_value(&twice, (double[]){-0.0, -0.0}), 0, 0);
    assert_true(signbit(derivation_value(&twice, (double[]){-0.0, -0.0})));
    assert_false(signbit(derivation_value(&twice, (double[]){0, 0})));
    derivation_free(&twice);
    derivation_free(&less);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_input_is_discrete_exactly_if_it_is_read_as_a_code),
        cmocka_unit_test(a_result_is_discrete_if_it_moves_only_in_jumps),
        cmocka_unit_test(formulas_of_one_set_follow_their_own_inputs_whichever_was_evaluated_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
