/* Tests the streaming monitor of skoro.h, and the measurements of analysis.h, on small traces whose
 * verdict can be worked out by hand. */
#include <malloc.h>

#include "skoro/analysis.h"
#include "support/pairs.h"
#include "support/testing.h"

typedef double Signal(SkoroSide side, double time);

/* Samples one signal on both sides, at the times 0, 1, 2 and so on. */
static Pair *sampled(Signal *signal, size_t rows, double time_tolerance)
{
    Pair *pair = pair_create(1, rows);
    pair->options.time_tolerance = time_tolerance;
    for (size_t row = 0; row < rows; row++) {
        for (SkoroSide side = 0; side < 2; side++)
            *pair_add(pair, side, (double)row) = signal(side, (double)row);
    }
    return pair;
}

/* A `detected_at` of NaN expects no alarm. Destroys the pair. */
static void expect_alarm(Pair *pair, double detected_at)
{
    if (isnan(detected_at))
        assert_true(isnan(pair_detected_at(pair)));
    else
        assert_near(pair_detected_at(pair), detected_at, 0);
    pair_destroy(pair);
}

static SkoroMonitor *monitor_of(const Pair *pair)
{
    SkoroMonitor *monitor = NULL;
    assert_int_equal(skoro_monitor_create(&pair->options, &monitor), SKORO_OK);
    return monitor;
}

static SkoroVerdict push(SkoroMonitor *monitor, SkoroSide side, double time, double value)
{
    SkoroVerdict verdict = SKORO_WAITING;
    assert_int_equal(skoro_monitor_push(monitor, side, time, &value, &verdict), SKORO_OK);
    return verdict;
}

static double edge_late_by_5(SkoroSide side, double time)
{
    return time >= 20 + 5 * side ? 100 : 0;
}

TEST(a_late_edge_within_the_time_tolerance_conforms)
{
    expect_alarm(sampled(edge_late_by_5, 50, 5), NAN);
}

TEST(an_edge_that_is_too_late_violates_once_it_can_no_longer_come)
{
    /* The reference passes 1 just after t = 19, so the system must follow just after 22. Its
     * sample at 23 shows that it has not. */
    expect_alarm(sampled(edge_late_by_5, 50, 3), 23);
}

TEST(a_window_limits_the_lag_where_the_time_tolerance_does_not)
{
    for (size_t window = 3; window <= 5; window += 2) {
        Pair *pair = sampled(edge_late_by_5, 50, 20);
        pair->options.window = window;
        assert_int_equal(isnan(pair_detected_at(pair)) != 0, window == 5);
        pair_destroy(pair);
    }
}

static double always_apart(SkoroSide side, double time)
{
    (void)time;
    return 10 * (double)side;
}

TEST(a_bad_start_violates_only_when_no_match_can_begin)
{
    expect_alarm(sampled(always_apart, 20, 3), 4);
}

TEST(a_lag_of_exactly_one_tolerance_conforms_a_month_into_a_run)
{
    Pair *pair = pair_create(1, 400);
    pair->options.time_tolerance = 0.02;
    for (int row = 0; row < 400; row++) {
        for (SkoroSide side = 0; side < 2; side++)
            *pair_add(pair, side, (2.6e9 + row + 20 * side) / 1000) = row % 2 * 1e6;
    }
    expect_alarm(pair, NAN);
}

TEST(a_tie_between_large_values_conforms)
{
    Pair *pair = pair_create(1, 20);
    pair->signals[0].tolerance = 3;
    for (int row = 0; row < 20; row++) {
        for (SkoroSide side = 0; side < 2; side++)
            *pair_add(pair, side, 10 * row) = 1e12 + row + 3 * side;
    }
    pair->options.time_tolerance = 0;
    expect_alarm(pair, NAN);
}

TEST(hold_draws_no_ramp_between_sparse_samples)
{
    for (int hold = 0; hold < 2; hold++) {
        Pair *pair = pair_create(1, 21);
        pair->options.hold = hold;
        for (int row = 0; row <= 20; row++) {
            *pair_add(pair, SKORO_SYSTEM, row) = row < 10 ? 0 : 50;
            if (row % 10 == 0)
                *pair_add(pair, SKORO_REFERENCE, row) = row < 10 ? 0 : 50;
        }
        assert_int_equal(isnan(pair_detected_at(pair)) != 0, hold);
        pair_destroy(pair);
    }
}

static double spinning(SkoroSide side, double time)
{
    return fmod(359 + 2 * (double)side + 70 * time, 360);
}

TEST(an_angle_is_compared_the_short_way_round)
{
    for (int tolerance = 1; tolerance <= 2; tolerance++) {
        Pair *pair = sampled(spinning, 50, 0);
        pair->signals[0] = (SkoroSignal){.tolerance = tolerance, .wrap = 360};
        expect_alarm(pair, tolerance == 2 ? NAN : 1);
    }
}

static double extra_turn(SkoroSide side, double time)
{
    return side == SKORO_SYSTEM && time > 10 && time < 14 ? 90 * (time - 10) : 0;
}

TEST(an_angle_conforms_again_after_an_extra_turn)
{
    Pair *pair = sampled(extra_turn, 40, 1);
    pair->signals[0].wrap = 360;
    SkoroMonitor *monitor = monitor_of(pair);
    double last_violation = NAN;
    for (int time = 0; time < 40; time++) {
        for (SkoroSide side = 0; side < 2; side++) {
            if (push(monitor, side, time, extra_turn(side, time)) == SKORO_VIOLATES)
                last_violation = time;
        }
    }
    assert_true(last_violation > 10 && last_violation < 17);
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

/* Turns 20 degrees a sample until t = 200, and then brakes to rest at t = 300. */
static double shaft(double time)
{
    double braking = fmin(fmax(time - 200, 0), 100);
    return 20 * (fmin(time, 200) + braking - braking * braking / 200);
}

static double shaft_late_by_40(SkoroSide side, double time)
{
    return fmod(3600 + shaft(time - 40 * side) + (side == SKORO_SYSTEM && time >= 450 ? 90 : 0),
                360);
}

TEST(an_angle_that_is_turns_late_conforms_until_it_slips)
{
    for (int horizon = 60; horizon <= 600; horizon *= 10) {
        Pair *pair = sampled(shaft_late_by_40, 600, 50);
        pair->signals[0].wrap = 360;
        pair->options.horizon = horizon;
        /* The system is last right just after t = 449, and the reference may wait for 50 more. */
        expect_alarm(pair, 500);
    }
}

TEST(the_least_threshold_of_a_late_angle_is_that_of_its_right_turn)
{
    Pair *pair = sampled(shaft_late_by_40, 440, 50);
    pair->signals[0].wrap = 360;
    SkoroThresholdBounds bounds;
    assert_int_equal(
        skoro_least_threshold(&pair->options, pair->traces, &(SkoroThresholdSearch){0}, &bounds),
        SKORO_OK);
    assert_near(bounds.high, 40.0 / 50, 0.01);
    pair_destroy(pair);
}

TEST(a_relative_tolerance_is_the_larger_of_the_two)
{
    static const struct {
        double reference, system;
        bool conforms;
    } cases[] = {{1000, 990, true}, {1000, 1010, true}, {1000, 989, false}, {1000, 1011, false},
                 {0, 0.1, true},    {1, 1.11, false},   {-500, -495, true}, {10.05, 9.9495, true}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        Pair *pair = pair_create(1, 5);
        pair->signals[0] = (SkoroSignal){.tolerance = 0.1, .relative = 0.01};
        for (int time = 0; time < 5; time++) {
            *pair_add(pair, SKORO_REFERENCE, time) = cases[k].reference;
            *pair_add(pair, SKORO_SYSTEM, time) = cases[k].system;
        }
        expect_alarm(pair, cases[k].conforms ? NAN : 2);
    }
}

TEST(one_ramp_at_two_rates_conforms_under_a_relative_tolerance)
{
    /* The ramp rises from zero, falls through zero, and then has a gain just inside and just
     * outside 1 %. */
    static const struct {
        double start, slope, gain;
        bool conforms;
    } cases[] = {
        {0, 100, 1, true}, {300, -120, 1, true}, {0, 100, 1.01, true}, {0, 100, 1.0102, false}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        Pair *pair = pair_create(1, 501);
        pair->signals[0] = (SkoroSignal){.tolerance = 0.1, .relative = 0.01};
        pair->options.time_tolerance = 0;
        for (int row = 0; row <= 500; row++) {
            double time = row / 100.0, value = cases[k].start + cases[k].slope * time;
            if (row % 250 == 0)
                *pair_add(pair, SKORO_REFERENCE, time) = value;
            *pair_add(pair, SKORO_SYSTEM, time) = cases[k].gain * value;
        }
        SkoroThresholdBounds bounds;
        assert_int_equal(skoro_least_threshold(&pair->options, pair->traces,
                                               &(SkoroThresholdSearch){.guess = 1}, &bounds),
                         SKORO_OK);
        assert_int_equal(bounds.high <= 1, cases[k].conforms);
        assert_int_equal(isnan(pair_detected_at(pair)) != 0, cases[k].conforms);
        pair_destroy(pair);
    }
}

TEST(a_small_fault_is_blamed_and_not_a_large_harmless_edge)
{
    Pair *pair = pair_create(2, 60);
    pair->options.time_tolerance = 8;
    for (int time = 0; time < 60; time++) {
        for (SkoroSide side = 0; side < 2; side++) {
            double *values = pair_add(pair, side, time);
            values[0] = edge_late_by_5(side, time);
            values[1] = side == SKORO_SYSTEM && time >= 15 ? 1.5 : 0;
        }
    }
    SkoroMonitor *monitor = monitor_of(pair);
    SkoroVerdict verdict = SKORO_WAITING;
    SkoroBlame blame;
    assert_int_equal(skoro_monitor_blame(monitor, &blame), SKORO_ERROR_ARGUMENT);
    assert_int_equal(skoro_monitor_feed(monitor, &pair->traces[0], &pair->traces[1], &verdict),
                     SKORO_OK);
    assert_int_equal(verdict, SKORO_VIOLATES);
    assert_int_equal(skoro_monitor_blame(monitor, &blame), SKORO_OK);
    assert_int_equal(blame.signal, 1);
    assert_near(blame.system - blame.reference, 1.5, 0);
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

TEST(a_refused_sample_changes_nothing)
{
    Pair *pair = pair_create(1, 1);
    pair->options.buffers[SKORO_REFERENCE] = 4;
    SkoroMonitor *monitor = monitor_of(pair);
    SkoroVerdict verdict = SKORO_WAITING;
    for (int time = 0; time < 4; time++)
        push(monitor, SKORO_REFERENCE, time, 0);
    assert_int_equal(skoro_monitor_push(monitor, 0, 5, &(double){NAN}, &verdict),
                     SKORO_ERROR_NOT_FINITE);
    assert_int_equal(skoro_monitor_push(monitor, 0, 2, &(double){0}, &verdict),
                     SKORO_ERROR_TIME_ORDER);
    assert_int_equal(skoro_monitor_push(monitor, 0, 4, &(double){0}, &verdict),
                     SKORO_ERROR_OVERRUN);
    assert_int_equal(skoro_monitor_history(monitor, 0, -INFINITY, INFINITY, NULL, NULL), 4);
    assert_int_equal(push(monitor, SKORO_SYSTEM, 0, 0), SKORO_CONFORMS);
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

TEST(rows_that_were_found_can_be_copied_for_as_long_as_they_are_held)
{
    Pair *pair = pair_create(1, 1);
    SkoroMonitor *monitor = monitor_of(pair);
    for (int time = 0; time < 4; time++)
        push(monitor, SKORO_REFERENCE, time, 10 * time);
    SkoroRowRange rows = skoro_monitor_find_rows(monitor, SKORO_REFERENCE, 2.5, 2.6);
    for (int time = 4; time < 1000; time++)
        push(monitor, SKORO_REFERENCE, time, 0);
    double times[2], values[2];
    assert_int_equal(rows.count, 2);
    assert_true(skoro_monitor_copy_rows(monitor, SKORO_REFERENCE, rows, times, values));
    assert_true(times[0] == 2 && values[0] == 20 && times[1] == 3 && values[1] == 30);
    skoro_monitor_forget(monitor, SKORO_REFERENCE);
    assert_false(skoro_monitor_copy_rows(monitor, SKORO_REFERENCE, rows, times, values));
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

TEST(bad_options_are_refused)
{
    static const SkoroSignal signals[] = {
        {0, 0, 0}, {-1, 0, 0}, {NAN, 0, 0}, {1, 1, 0}, {1, 0.1, 360}};
    SkoroOptions options = skoro_default_options();
    SkoroMonitor *monitor = NULL;
    options.signal_count = 1;
    for (size_t k = 0; k < COUNT(signals); k++) {
        options.signals = &signals[k];
        assert_int_equal(skoro_monitor_create(&options, &monitor), SKORO_ERROR_ARGUMENT);
    }
}

TEST(nothing_is_interpolated_across_forgotten_samples)
{
    Pair *pair = pair_create(1, 1);
    SkoroMonitor *monitor = monitor_of(pair);
    for (int time = 0; time < 60; time++) {
        bool is_in_gap = time >= 20 && time < 40;
        double value = is_in_gap ? 100 : 0;
        assert_int_not_equal(push(monitor, SKORO_REFERENCE, time, value), SKORO_VIOLATES);
        if (time == 40)
            skoro_monitor_forget(monitor, SKORO_SYSTEM);
        if (!is_in_gap)
            assert_int_equal(push(monitor, SKORO_SYSTEM, time, value), SKORO_CONFORMS);
    }
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

TEST(a_monitor_allocates_nothing_once_it_holds_a_horizon)
{
    Pair *pair = pair_create(1, 1);
    pair->options.time_tolerance = 5;
    pair->options.horizon = 500;
    SkoroMonitor *monitor = monitor_of(pair);
    size_t warm = 0, violations = 0;
    for (int time = 0; time < 100000; time++) {
        if (time == 2000)
            warm = mallinfo2().uordblks;
        violations += push(monitor, SKORO_REFERENCE, time, 0) == SKORO_VIOLATES;
        push(monitor, SKORO_SYSTEM, time, time % 7001 == 7000 ? 9 : 0);
    }
    assert_int_equal(mallinfo2().uordblks, warm);
    assert_true(violations > 0);
    assert_in_range(skoro_monitor_history(monitor, 0, -INFINITY, INFINITY, NULL, NULL), 500, 1024);
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

static double wave_late_by_3(SkoroSide side, double time)
{
    return 5 * sin((time - 3 * side) / 20);
}

TEST(the_fitted_lag_is_the_true_delay)
{
    Pair *pair = sampled(wave_late_by_3, 500, 10);
    double lag = 0;
    assert_int_equal(skoro_fit_lag(&pair->options, pair->traces, 20, &lag), SKORO_OK);
    assert_near(lag, 3, 0.05);
    pair_destroy(pair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_late_edge_within_the_time_tolerance_conforms),
        cmocka_unit_test(an_edge_that_is_too_late_violates_once_it_can_no_longer_come),
        cmocka_unit_test(a_window_limits_the_lag_where_the_time_tolerance_does_not),
        cmocka_unit_test(a_bad_start_violates_only_when_no_match_can_begin),
        cmocka_unit_test(a_lag_of_exactly_one_tolerance_conforms_a_month_into_a_run),
        cmocka_unit_test(a_tie_between_large_values_conforms),
        cmocka_unit_test(hold_draws_no_ramp_between_sparse_samples),
        cmocka_unit_test(an_angle_is_compared_the_short_way_round),
        cmocka_unit_test(an_angle_conforms_again_after_an_extra_turn),
        cmocka_unit_test(an_angle_that_is_turns_late_conforms_until_it_slips),
        cmocka_unit_test(the_least_threshold_of_a_late_angle_is_that_of_its_right_turn),
        cmocka_unit_test(a_relative_tolerance_is_the_larger_of_the_two),
        cmocka_unit_test(one_ramp_at_two_rates_conforms_under_a_relative_tolerance),
        cmocka_unit_test(a_small_fault_is_blamed_and_not_a_large_harmless_edge),
        cmocka_unit_test(a_refused_sample_changes_nothing),
        cmocka_unit_test(rows_that_were_found_can_be_copied_for_as_long_as_they_are_held),
        cmocka_unit_test(bad_options_are_refused),
        cmocka_unit_test(nothing_is_interpolated_across_forgotten_samples),
        cmocka_unit_test(a_monitor_allocates_nothing_once_it_holds_a_horizon),
        cmocka_unit_test(the_fitted_lag_is_the_true_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
