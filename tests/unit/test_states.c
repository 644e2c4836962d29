/* Tests how long the names of states, and the reasons of unknown values, are kept. */
#include "adapters/base/number.h"
#include "adapters/sample/recent_states.h"
#include "adapters/sample/unknown_value.h"
#include "adapters/sample/unusable_value.h"
#include "support/testing.h"

static double get(RecentStates *recent, const char *name)
{
    double value = 0;
    assert_true(recent_states_get(recent, text_of(name), &value));
    return value;
}

static void get_new_states(RecentStates *recent, size_t count)
{
    static double next;
    for (size_t k = 0; k < count; k++)
        get(recent, number_text(next++).text);
}

TEST(a_name_lasts_as_long_as_its_last_holder)
{
    RecentStates first = {0}, second = {0};
    double run = get(&first, "RUN");
    assert_true(values_are_equal(run, get(&second, "RUN")));
    recent_states_free(&first);
    assert_string_equal(state_name(run), "RUN");
    recent_states_free(&second);
    assert_string_equal(state_name(run), "");
    assert_false(state_retain(run));
    assert_false(values_are_equal(run, get(&first, "STOP")));
    recent_states_free(&first);
}

TEST(a_flood_of_texts_costs_only_its_own_oldest)
{
    RecentStates flooded = {0}, other = {0};
    double oldest = get(&flooded, "E"), idle = get(&other, "IDLE"), constant = 0;
    get_new_states(&flooded, MAX_STATES + 1);
    assert_string_equal(state_name(oldest), "");
    assert_string_equal(state_name(idle), "IDLE");
    assert_true(state_intern(text_of("HOT"), &constant));
    assert_true(values_are_equal(get(&flooded, "HOT"), constant));
    recent_states_free(&flooded);
    recent_states_free(&other);
    assert_string_equal(state_name(constant), "HOT");
}

TEST(a_state_that_keeps_coming_keeps_its_value)
{
    RecentStates recent = {0};
    double idle = get(&recent, "IDLE");
    for (size_t round = 0; round < 5; round++) {
        get_new_states(&recent, RECENT_STATES - 1);
        assert_true(values_are_equal(get(&recent, "IDLE"), idle));
    }
    recent_states_free(&recent);
}

TEST(an_unusable_text_is_no_state_and_outlasts_its_name)
{
    RecentStates recent = {0};
    double unusable = unusable_text(get(&recent, "OVERLOAD"));
    assert_true(isnan(unusable) && is_unusable(unusable));
    assert_false(is_state(unusable) || is_unknown(unusable));
    assert_string_equal(unusable_description(unusable).text, "the text \"OVERLOAD\"");
    recent_states_free(&recent);
    assert_string_equal(unusable_description(unusable).text, "a text");
}

TEST(an_unknown_value_never_gets_the_reason_of_another)
{
    double unknown = unknown_because(UNKNOWN_HALTED, "its own");
    for (size_t k = 1; k < MAX_UNKNOWNS; k++)
        unknown_because(UNKNOWN_INPUT, "another");
    assert_string_equal(unknown_reason(unknown).text, "its own");
    unknown_because(UNKNOWN_INPUT, "another");
    assert_string_equal(unknown_reason(unknown).text, "the model has stopped");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_lasts_as_long_as_its_last_holder),
        cmocka_unit_test(a_flood_of_texts_costs_only_its_own_oldest),
        cmocka_unit_test(a_state_that_keeps_coming_keeps_its_value),
        cmocka_unit_test(an_unusable_text_is_no_state_and_outlasts_its_name),
        cmocka_unit_test(an_unknown_value_never_gets_the_reason_of_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
