#include "monitor/check/policy.h"
#include "support/testing.h"

TEST(one_fault_is_one_alarm_with_its_first_time)
{
    Alarm alarm = {0};
    assert_int_equal(alarm_raise(&alarm, 4), TRANSITION_RAISED);
    assert_int_equal(alarm_raise(&alarm, 5), TRANSITION_NONE);
    assert_near(alarm.detected_at, 4, 0);
}

TEST(an_alarm_clears_only_after_enough_time_and_enough_samples)
{
    Policy policy = {.clear_after = 0.2, .clear_samples = 10};
    Alarm alarm = {0};
    alarm_raise(&alarm, 0);
    assert_int_equal(alarm_heal(&policy, &alarm, (SkoroSpan){0.1, 0.29, 99}), TRANSITION_NONE);
    assert_int_equal(alarm_heal(&policy, &alarm, (SkoroSpan){0.1, 9, 9}), TRANSITION_NONE);
    assert_int_equal(alarm_heal(&policy, &alarm, (SkoroSpan){0.1, NAN, 99}), TRANSITION_NONE);
    assert_int_equal(alarm_heal(&policy, &alarm, (SkoroSpan){0.1, 0.3, 10}), TRANSITION_CLEARED);
    assert_int_equal(alarm_heal(&policy, &alarm, (SkoroSpan){0.1, 9, 99}), TRANSITION_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_fault_is_one_alarm_with_its_first_time),
        cmocka_unit_test(an_alarm_clears_only_after_enough_time_and_enough_samples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
