/* When a `distance` alarm may clear. */
#include "monitor/check/alarms/clear_policy.h"
#include "support/testing.h"

static const ClearPolicy FIXED = {
    .max_lag = 0.05, .clear_after = 0.2, .clear_samples = 10, .memory = 10};
static const ClearPolicy ADAPTING = {
    .max_lag = 0.05, .clear_after = 0.2, .clear_samples = 10, .adapts = true, .memory = 10};

static Recovery raised_at(const ClearPolicy *policy, double time)
{
    Recovery recovery = RECOVERY_INITIAL;
    recovery_violate(&recovery, policy, time, false);
    return recovery;
}

TEST(an_alarm_clears_only_after_enough_time_and_enough_samples)
{
    Recovery recovery = raised_at(&FIXED, 0);
    assert_false(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){0.1, 0.39, 99}));
    assert_false(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){0.1, 9, 9}));
    assert_false(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){0.1, NAN, 99}));
    assert_true(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){0.1, 0.4, 10}));
}

TEST(the_first_and_the_newest_max_lag_of_a_match_prove_nothing)
{
    ClearPolicy at_once = {.max_lag = 0.05};
    Recovery recovery = raised_at(&at_once, 0);
    assert_false(recovery_is_complete(&recovery, &at_once, (SkoroSpan){0, 0.1, 99}));
    assert_true(recovery_is_complete(&recovery, &at_once, (SkoroSpan){0, 0.102, 99}));
    assert_false(recovery_is_complete(&recovery, &at_once, (SkoroSpan){0, 0.102, 10}));
}

TEST(a_fault_that_comes_back_must_stay_away_longer_unless_the_user_said_how_long)
{
    Recovery fixed = raised_at(&FIXED, 0), adapting = raised_at(&ADAPTING, 0);
    recovery_violate(&fixed, &FIXED, 1, false);
    recovery_violate(&adapting, &ADAPTING, 1, false);
    assert_true(recovery_is_complete(&fixed, &FIXED, (SkoroSpan){1, 2, 99}));
    assert_false(recovery_is_complete(&adapting, &ADAPTING, (SkoroSpan){1, 11.09, 99}));
    assert_true(recovery_is_complete(&adapting, &ADAPTING, (SkoroSpan){1, 11.1, 99}));
}

TEST(a_fault_long_after_the_last_is_a_new_one)
{
    Recovery recovery = raised_at(&ADAPTING, 0);
    recovery_violate(&recovery, &ADAPTING, 10.5, false);
    assert_true(recovery_is_complete(&recovery, &ADAPTING, (SkoroSpan){10.5, 10.8, 99}));
}

TEST(what_conformed_before_a_gap_still_counts_until_the_next_violation)
{
    Recovery recovery = raised_at(&FIXED, 0);
    recovery_carry(&recovery, &FIXED, (SkoroSpan){0, 0.2, 5}, MATCH_END_GAP);
    assert_false(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){1, 1.19, 5}));
    assert_true(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){1, 1.2, 5}));
    recovery_violate(&recovery, &FIXED, 1, true);
    assert_false(recovery_is_complete(&recovery, &FIXED, (SkoroSpan){1, 1.2, 5}));
}

/* A window is 0.06 s long, and four time tolerances are kept in reserve. So 0.2 s take seven. */
TEST(windows_that_are_too_short_to_prove_anything_add_up)
{
    Recovery windows = raised_at(&FIXED, 0), gaps = windows;
    for (int count = 1; count <= 10; count++) {
        SkoroSpan match = {count, count + 0.06, 6};
        recovery_carry(&windows, &FIXED, match, MATCH_END_WINDOW);
        recovery_carry(&gaps, &FIXED, match, MATCH_END_GAP);
        assert_int_equal(recovery_is_complete_between_windows(&windows, &FIXED), count >= 7);
        assert_false(recovery_is_complete_between_windows(&gaps, &FIXED));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_alarm_clears_only_after_enough_time_and_enough_samples),
        cmocka_unit_test(the_first_and_the_newest_max_lag_of_a_match_prove_nothing),
        cmocka_unit_test(
            a_fault_that_comes_back_must_stay_away_longer_unless_the_user_said_how_long),
        cmocka_unit_test(a_fault_long_after_the_last_is_a_new_one),
        cmocka_unit_test(what_conformed_before_a_gap_still_counts_until_the_next_violation),
        cmocka_unit_test(windows_that_are_too_short_to_prove_anything_add_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
