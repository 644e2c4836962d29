/* The list of a run's lost spans. */
#include "monitor/check/coverage/run_coverage.h"
#include "support/random.h"
#include "support/testing.h"

static bool holds(const LostTime *lost, double time)
{
    for (size_t k = 0; k < lost->count; k++) {
        if (lost->items[k].from < time && time < lost->items[k].until)
            return true;
    }
    return false;
}

/* The spans are whole seconds, and there are too few of those to overflow the list. */
TEST(each_second_is_lost_once_in_whatever_order_it_is_added)
{
    enum { SECONDS = 2 * MAX_LOST_SPANS };
    for (uint64_t seed = 1; seed <= 500; seed++) {
        Random random = {seed};
        LostTime lost = {0};
        bool is_lost[SECONDS] = {false};
        for (int turn = 0; turn < 20; turn++) {
            size_t from = random_below(&random, SECONDS - 3), fresh = 0;
            size_t until = from + random_below(&random, 4);
            for (size_t second = from; second < until; second++) {
                fresh += !is_lost[second];
                is_lost[second] = true;
            }
            bool is_right = lost_time_add(&lost, (Span){(double)from, (double)until},
                                          LOSS_OF_SAMPLES) == (double)fresh;
            for (size_t second = 0; second < SECONDS; second++)
                is_right &= holds(&lost, (double)second + 0.5) == is_lost[second];
            assert_for_seed(seed, is_right);
        }
    }
}

TEST(without_room_the_first_spans_merge_and_none_is_forgotten)
{
    LostTime lost = {0};
    for (int k = 0; k < 100; k++)
        lost_time_add(&lost, (Span){2.0 * k, 2.0 * k + 1}, LOSS_OF_SAMPLES);
    for (int k = 0; k < 100; k++)
        assert_true(holds(&lost, 2.0 * k + 0.5));
    assert_false(holds(&lost, 197.5));
}

TEST(a_short_span_does_not_change_the_cause_of_the_long_one_that_it_touches)
{
    LostTime lost = {0};
    lost_time_add(&lost, (Span){1, 2}, LOSS_OF_SIGNAL);
    lost_time_add(&lost, (Span){2, 2.001}, LOSS_OF_SYSTEM);
    assert_int_equal(lost.count, 1);
    assert_int_equal(lost.items[0].cause, LOSS_OF_SIGNAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_second_is_lost_once_in_whatever_order_it_is_added),
        cmocka_unit_test(without_room_the_first_spans_merge_and_none_is_forgotten),
        cmocka_unit_test(a_short_span_does_not_change_the_cause_of_the_long_one_that_it_touches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
