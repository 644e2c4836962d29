/* At which times a side's samples are valid, given the samples of its condition. */
#include "monitor/check/signals/validity.h"
#include "support/testing.h"

/* The condition has a sample at each second from 0 on. */
static Validity validity_of(const double *conditions, int count, bool holds)
{
    Validity validity = {.has_condition = count > 0, .holds = holds, .invalid.spans.limit = 8};
    validity_begin(&validity);
    for (int time = 0; time < count; time++)
        validity_add(&validity, time, conditions[time]);
    return validity;
}

/* `expected` has a + for a valid time and a - for an invalid one, at each half second from -0.5. */
static void assert_valid(const Validity *validity, const char *expected)
{
    char found[32] = "";
    for (int k = 0; expected[k]; k++)
        found[k] = validity_at(validity, (k - 1) / 2.0) ? '+' : '-';
    assert_string_equal(found, expected);
}

TEST(without_a_condition_all_but_the_time_before_the_trigger_is_valid)
{
    Validity validity = validity_of(NULL, 0, false);
    assert_true(validity_is_known(&validity, 99));
    assert_valid(&validity, "++++");
    validity.lead_in_until = 0;
    assert_valid(&validity, "--++");
    validity_free(&validity);
}

TEST(a_step_is_invalid_if_the_condition_is_false_at_either_end)
{
    Validity validity = validity_of((double[]){1, 0, 1, 1}, 4, false);
    assert_valid(&validity, "++---+++");
    validity_free(&validity);
}

TEST(a_held_condition_is_false_only_from_its_sample_on)
{
    Validity validity = validity_of((double[]){1, 0, 1, 1}, 4, true);
    assert_valid(&validity, "+++--+++");
    validity_free(&validity);
}

TEST(a_false_first_or_last_sample_stands_for_the_time_beyond_it)
{
    Validity validity = validity_of((double[]){0, 1, 0}, 3, true);
    assert_valid(&validity, "---++---");
    validity_free(&validity);
}

TEST(an_unknown_condition_makes_nothing_invalid)
{
    Validity validity = validity_of((double[]){NAN, 1, NAN, 0, NAN}, 5, false);
    assert_valid(&validity, "++++++---++");
    assert_true(validity.first == 1 && validity.last == 0);
    validity_free(&validity);
}

TEST(a_time_is_known_once_the_condition_has_reached_it_or_has_ended)
{
    Validity validity = validity_of((double[]){1, 1}, 2, false);
    assert_true(validity_is_known(&validity, 1));
    assert_false(validity_is_known(&validity, 1.5));
    validity.is_final = true;
    assert_true(validity_is_known(&validity, 1.5));
    validity_free(&validity);
}

TEST(a_new_run_forgets_the_condition)
{
    Validity validity = validity_of((double[]){0, 0}, 2, false);
    validity_begin(&validity);
    assert_false(validity_is_known(&validity, 0));
    validity_add(&validity, 1, 1);
    assert_valid(&validity, "+++++");
    validity_free(&validity);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_a_condition_all_but_the_time_before_the_trigger_is_valid),
        cmocka_unit_test(a_step_is_invalid_if_the_condition_is_false_at_either_end),
        cmocka_unit_test(a_held_condition_is_false_only_from_its_sample_on),
        cmocka_unit_test(a_false_first_or_last_sample_stands_for_the_time_beyond_it),
        cmocka_unit_test(an_unknown_condition_makes_nothing_invalid),
        cmocka_unit_test(a_time_is_known_once_the_condition_has_reached_it_or_has_ended),
        cmocka_unit_test(a_new_run_forgets_the_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
