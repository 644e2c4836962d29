/* Tests skoro_distance on traces whose distance can be worked out by hand. */
#include "skoro/exact.h"
#include "support/pairs.h"
#include "support/testing.h"

/* Takes each sample's time and value in turn, and expands to an array and its number of samples. */
#define ROWS(...) (const double[]){__VA_ARGS__}, COUNT(((const double[]){__VA_ARGS__})) / 2

static Pair *pair_of_rows(double time_tolerance, const double *reference, size_t reference_count,
                          const double *system, size_t system_count)
{
    Pair *pair = pair_create(1, reference_count + system_count);
    pair->options.time_tolerance = time_tolerance;
    for (size_t k = 0; k < reference_count; k++)
        *pair_add(pair, SKORO_REFERENCE, reference[2 * k]) = reference[2 * k + 1];
    for (size_t k = 0; k < system_count; k++)
        *pair_add(pair, SKORO_SYSTEM, system[2 * k]) = system[2 * k + 1];
    return pair;
}

static void expect(Pair *pair, double distance, SkoroCauseKind cause, bool attained)
{
    SkoroDistance result;
    assert_int_equal(
        skoro_distance(&pair->options, &pair->traces[0], &pair->traces[1], NULL, NULL, &result),
        SKORO_OK);
    assert_near(result.distance, distance, 1e-12 * distance);
    assert_int_equal(result.cause, cause);
    assert_int_equal(result.attained, attained);
    skoro_distance_free(&result);
    pair_destroy(pair);
}

static void expect_error(Pair *pair, SkoroProgress *progress, SkoroError error)
{
    SkoroDistance result;
    assert_int_equal(
        skoro_distance(&pair->options, &pair->traces[0], &pair->traces[1], progress, NULL, &result),
        error);
    pair_destroy(pair);
}

TEST(a_missing_peak_costs_its_height)
{
    expect(pair_of_rows(1, ROWS(0, 0, 3, 7, 6, 0), ROWS(0, 0, 6, 0)), 7, SKORO_CAUSE_POINT_SEGMENT,
           true);
}

TEST(a_shifted_ramp_splits_its_cost_between_time_and_value)
{
    /* The ramp has slope 3 and is one unit late. A shift of d leaves a difference of 3 (1 - d), and
     * the two costs are equal at d = 3/4. */
    expect(pair_of_rows(1, ROWS(0, 0, 5, 0, 15, 30, 20, 30), ROWS(0, 0, 6, 0, 16, 30, 20, 30)),
           0.75, SKORO_CAUSE_POINT_SEGMENT, true);
}

TEST(a_dip_on_a_ramp_costs_half_its_depth_and_is_not_attained)
{
    expect(pair_of_rows(INFINITY, ROWS(0, 0, 1, 7, 2, 4, 3, 10), ROWS(0, 0, 3, 10)), 1.5,
           SKORO_CAUSE_TWO_BALLS, false);
}

TEST(a_plateau_against_a_ramp_is_at_distance_zero_but_not_attained)
{
    expect(pair_of_rows(INFINITY, ROWS(0, 0, 1, 1, 2, 1, 3, 2), ROWS(0, 0, 3, 2)), 0,
           SKORO_CAUSE_START, false);
}

TEST(a_repeated_sample_gives_no_room_to_wait)
{
    expect(pair_of_rows(INFINITY, ROWS(0, 0, 1, 3, 2, 1, 3, 4), ROWS(0, 0, 1, 2, 1, 2, 3, 4)), 1,
           SKORO_CAUSE_POINT_SEGMENT, false);
}

TEST(traces_of_one_row_are_two_points)
{
    expect(pair_of_rows(1, ROWS(0, 2), ROWS(0, 5)), 3, SKORO_CAUSE_START, true);
}

TEST(a_longer_trace_costs_its_extra_time)
{
    expect(pair_of_rows(2, ROWS(0, 0, 10, 0), ROWS(0, 0, 18, 0)), 4, SKORO_CAUSE_END, true);
}

TEST(no_time_tolerance_gives_the_largest_difference_at_equal_times)
{
    expect(pair_of_rows(0, ROWS(0, 0, 1, 4, 3, 0), ROWS(0, 0, 3, 0.9)), 3.7,
           SKORO_CAUSE_POINT_SEGMENT, true);
}

TEST(a_tiny_tolerance_is_used_as_given)
{
    Pair *pair = pair_of_rows(1, ROWS(0, 0, 1, 3e-15, 2, 0), ROWS(0, 0, 2, 0));
    pair->signals[0].tolerance = 1e-15;
    expect(pair, 3, SKORO_CAUSE_POINT_SEGMENT, true);
}

TEST(a_window_that_leaves_no_path_is_an_error)
{
    Pair *pair = pair_of_rows(1, ROWS(0, 0, 1, 0), ROWS(0, 0, 1, 0, 2, 0, 3, 0, 4, 0));
    pair->options.window = 1;
    expect_error(pair, NULL, SKORO_ERROR_NO_PATH);
}

TEST(numbers_that_glpk_cannot_take_are_refused)
{
    expect_error(pair_of_rows(1, ROWS(0, 0, 1, NAN), ROWS(0, 0, 1, 0)), NULL,
                 SKORO_ERROR_NOT_FINITE);
    expect_error(pair_of_rows(1, ROWS(0, -1.7e308, 1, 1.7e308), ROWS(0, 0, 1, 0)), NULL,
                 SKORO_ERROR_NOT_FINITE);
    expect_error(pair_of_rows(1, ROWS(1, 0, 0, 0), ROWS(0, 0, 1, 0)), NULL, SKORO_ERROR_TIME_ORDER);
}

static bool refuse(void *context, double done)
{
    (void)context;
    return done < 0;
}

TEST(a_progress_callback_can_stop_the_work)
{
    Pair *pair = pair_create(1, 2000);
    pair->options.time_tolerance = INFINITY;
    for (int row = 0; row < 4000; row++)
        *pair_add(pair, (SkoroSide)(row % 2), row) = 0;
    expect_error(pair, refuse, SKORO_ERROR_STOPPED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_missing_peak_costs_its_height),
        cmocka_unit_test(a_shifted_ramp_splits_its_cost_between_time_and_value),
        cmocka_unit_test(a_dip_on_a_ramp_costs_half_its_depth_and_is_not_attained),
        cmocka_unit_test(a_plateau_against_a_ramp_is_at_distance_zero_but_not_attained),
        cmocka_unit_test(a_repeated_sample_gives_no_room_to_wait),
        cmocka_unit_test(traces_of_one_row_are_two_points),
        cmocka_unit_test(a_longer_trace_costs_its_extra_time),
        cmocka_unit_test(no_time_tolerance_gives_the_largest_difference_at_equal_times),
        cmocka_unit_test(a_tiny_tolerance_is_used_as_given),
        cmocka_unit_test(a_window_that_leaves_no_path_is_an_error),
        cmocka_unit_test(numbers_that_glpk_cannot_take_are_refused),
        cmocka_unit_test(a_progress_callback_can_stop_the_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
