/* The running median, against one that measures each window afresh, and against what the manual
 * promises of it. */
#include "monitor/check/signals/median.h"
#include "support/random.h"
#include "support/testing.h"

enum { SAMPLES = 120, MAX_SAMPLES = 4000, SEEDS = 300, MANY_SEEDS = 3000 };

typedef struct {
    double times[MAX_SAMPLES], values[MAX_SAMPLES];
    size_t count;
} Samples;

static void keep(void *context, double time, double value)
{
    Samples *samples = context;
    assert_true(samples->count < MAX_SAMPLES);
    assert_true(samples->count == 0 || time >= samples->times[samples->count - 1]);
    samples->times[samples->count] = time;
    samples->values[samples->count++] = value;
}

/* Also checks that each sample is emitted in time, and nothing before the time that
 * was promised. */
static void smooth(const Samples *given, MedianSetup setup, Samples *got)
{
    got->count = 0;
    setup.limit = MAX_SAMPLES;
    setup.emit = keep;
    setup.context = got;
    Median *median = median_create(&setup);
    for (size_t k = 0, due = 0; k < given->count; k++) {
        size_t count = got->count;
        double promised = fmin(median_waiting_since(median), given->times[k]);
        assert_true(median_add(median, given->times[k], given->values[k]));
        assert_true(got->count == count || got->times[count] >= promised);
        for (; given->times[due] < given->times[k] - setup.seconds / 2 * 1.001; due++)
            assert_true(got->count > 0 && got->times[got->count - 1] >= given->times[due]);
    }
    median_break(median);
    median_destroy(median);
}

static double value_at(const Samples *samples, double time, bool holds)
{
    size_t k = 0;
    while (k + 1 < samples->count && samples->times[k + 1] <= time)
        k++;
    if (holds || k + 1 == samples->count || samples->times[k] == time)
        return samples->values[k];
    double fraction = (time - samples->times[k]) / (samples->times[k + 1] - samples->times[k]);
    return samples->values[k] + fraction * (samples->values[k + 1] - samples->values[k]);
}

/* The share of the window around `time` in which the curve is below a level. */
static double share_below(const Samples *curve, double time, MedianSetup setup, double level)
{
    enum { STEPS = 400 };
    double reach = fmin(setup.seconds / 2,
                        fmin(time - curve->times[0], curve->times[curve->count - 1] - time));
    double share = 0;
    for (int k = 0; k < STEPS; k++)
        share += value_at(curve, time + reach * ((2 * k + 1.0) / STEPS - 1), setup.holds) < level;
    return share / STEPS;
}

/* Straight legs with uneven steps, some of them level. Each lasts at
 * least `shortest`. */
static void draw_legs(Random *random, double shortest, Samples *curve)
{
    curve->count = 0;
    keep(curve, 0, 0);
    while (curve->count < SAMPLES) {
        double start = curve->times[curve->count - 1], from = curve->values[curve->count - 1];
        double length = shortest * random_between(random, 1, 3);
        double to = random_chance(random, 0.2) ? from : (double)random_below(random, 9);
        for (double done = 0; done < 1;) {
            done = fmin(1, done + random_between(random, 0.02, 0.6));
            keep(curve, start + done * length, done == 1 ? to : from + done * (to - from));
        }
    }
}

TEST(the_curve_is_above_each_result_for_half_of_its_window)
{
    static Samples given, got;
    for (uint64_t seed = 1; seed <= SEEDS / 5; seed++) {
        Random random = {seed};
        MedianSetup setup = {random_between(&random, 0.1, 2), .holds = seed % 2};
        draw_legs(&random, setup.holds ? 0.2 : 1, &given);
        smooth(&given, setup, &got);
        assert_for_seed(seed, got.count >= given.count);
        for (size_t k = 0; k < got.count; k++) {
            double time = got.times[k], value = got.values[k];
            assert_for_seed(seed, share_below(&given, time, setup, value - 1e-6) < 0.52);
            assert_for_seed(seed, share_below(&given, time, setup, value + 1e-6) > 0.48);
        }
    }
}

/* The finer curve has all the samples of the other, and more at random times between them. */
static void refine(Random *random, const Samples *coarse, bool holds, Samples *fine)
{
    fine->count = 0;
    for (size_t k = 0; k < coarse->count; k++) {
        double time = coarse->times[k], end = k + 1 < coarse->count ? coarse->times[k + 1] : time;
        do {
            keep(fine, time, value_at(coarse, time, holds));
            time += (end - coarse->times[k]) * random_between(random, 0.05, 0.3);
        } while (time < end);
    }
}

static double largest_difference(const Samples *first, const Samples *second, bool holds)
{
    double largest = 0;
    for (size_t k = 0; k < second->count; k++)
        largest = fmax(largest, fabs(second->values[k] - value_at(first, second->times[k], holds)));
    return largest;
}

TEST(samples_that_are_added_on_a_curve_do_not_change_the_result)
{
    static Samples coarse, fine, first, second;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Random random = {seed};
        MedianSetup setup = {random_between(&random, 0.02, 1), .holds = seed % 3 == 0};
        draw_legs(&random, 1, &coarse);
        refine(&random, &coarse, setup.holds, &fine);
        smooth(&coarse, setup, &first);
        smooth(&fine, setup, &second);
        assert_for_seed(seed, largest_difference(&first, &second, setup.holds) < 0.02);
        assert_for_seed(seed, largest_difference(&second, &first, setup.holds) < 0.02);
    }
}

static double triangle(size_t k)
{
    return fabs((double)(k % 10) - 5);
}

static double sawtooth(size_t k)
{
    return (double)(k % 20) / 4;
}

static double square(size_t k)
{
    return k % 30 < 15 ? 0 : 5;
}

TEST(a_wave_gives_one_result_at_two_rates_even_if_the_window_is_longer_than_its_period)
{
    static const struct {
        double (*wave)(size_t k);
        double seconds;
    } CASES[] = {{triangle, 0.5}, {triangle, 1.5}, {triangle, 2}, {triangle, 7}, {triangle, 13},
                 {triangle, 25},  {sawtooth, 2},   {sawtooth, 5}, {square, 2},   {square, 20}};
    static Samples coarse, fine, first, second;
    for (size_t k = 0; k < COUNT(CASES); k++) {
        for (coarse.count = 0; coarse.count < SAMPLES;)
            keep(&coarse, (double)coarse.count, CASES[k].wave(coarse.count));
        refine(&(Random){k}, &coarse, false, &fine);
        smooth(&coarse, (MedianSetup){.seconds = CASES[k].seconds}, &first);
        smooth(&fine, (MedianSetup){.seconds = CASES[k].seconds}, &second);
        assert_for_seed(k, largest_difference(&first, &second, false) < 0.01);
    }
}

TEST(a_monotone_curve_is_unchanged_with_its_jumps_and_breaks)
{
    static Samples given, got;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Random random = {seed};
        double time = 0, value = 0;
        for (given.count = 0; given.count < SAMPLES;) {
            time += (double)random_below(&random, random_chance(&random, 0.05) ? 30 : 3);
            value += (double)random_below(&random, 3);
            keep(&given, time, random_chance(&random, 0.02) ? NAN : value);
        }
        smooth(&given, (MedianSetup){.seconds = random_between(&random, 0.1, 40)}, &got);
        assert_for_seed(seed, got.count == given.count);
        assert_memory_equal(got.times, given.times, given.count * sizeof(double));
        assert_memory_equal(got.values, given.values, given.count * sizeof(double));
    }
}

TEST(a_jump_in_noise_keeps_both_of_its_sides)
{
    static Samples given, got;
    Random random = {1};
    for (size_t k = 0; k < 40; k++)
        keep(&given, (double)(k - (k >= 20)), 100 * (k >= 20) + random_between(&random, -1, 1));
    smooth(&given, (MedianSetup){.seconds = 10}, &got);
    size_t jump = 0;
    while (got.times[jump] < 19)
        jump++;
    assert_near(got.values[jump], 0, 1);
    assert_near(got.values[jump + 1], 100, 1);
}

TEST(bad_samples_that_last_at_most_half_the_window_leave_no_trace_whatever_their_size)
{
    static const double SIZES[] = {1, 40, -40, 9.9e37, -9.9e37};
    static Samples given, got;
    for (uint64_t seed = 1; seed <= MANY_SEEDS; seed++) {
        Random random = {seed};
        size_t count = 1 + random_below(&random, 5);
        size_t first = count + random_below(&random, 41 - 3 * count);
        double size = SIZES[random_below(&random, COUNT(SIZES))];
        double slope = random_chance(&random, 0.5) ? 0 : 0.01;
        given.count = 0;
        for (size_t k = 0; k < 40; k++)
            keep(&given, 1000 + (double)k / 1000,
                 5 + slope * (double)k +
                     (k - first < count) * size * random_between(&random, 1, 3));
        double steps = 2 * (double)count + (seed % 2 ? 0 : random_between(&random, 0, 3));
        smooth(&given, (MedianSetup){steps / 1000, .holds = seed % 3 == 0}, &got);
        for (size_t k = 0; k < got.count; k++)
            assert_for_seed(seed, fabs(got.values[k] - 5 - slope * (got.times[k] - 1000) * 1000) <=
                                      slope * ((double)count + 1.01));
    }
}

TEST(a_fault_is_kept_if_it_is_longer_than_half_the_window_or_touches_an_end)
{
    static const size_t FAULTS[][2] = {{0, 1}, {0, 2}, {10, 13}, {18, 20}, {19, 20}};
    static Samples given, got;
    for (size_t fault = 0; fault < COUNT(FAULTS); fault++) {
        given.count = 0;
        for (size_t k = 0; k < 20; k++)
            keep(&given, (double)k, k >= FAULTS[fault][0] && k < FAULTS[fault][1]);
        smooth(&given, (MedianSetup){.seconds = 4}, &got);
        for (size_t k = 0; k < given.count; k++)
            assert_near(value_at(&got, given.times[k], false), given.values[k], 1e-3);
    }
}

TEST(bad_samples_of_an_angle_are_removed_wherever_they_point)
{
    static Samples given, got;
    for (uint64_t seed = 1; seed <= MANY_SEEDS; seed++) {
        Random random = {seed};
        size_t count = 1 + random_below(&random, 3), first = count + random_below(&random, 20);
        double error = seed % 2 ? 180 : random_between(&random, 0, 360);
        double start = random_between(&random, 0, 360), speed = random_between(&random, -10, 10);
        given.count = 0;
        for (size_t k = 0; k < 40; k++) {
            keep(&given, (double)k,
                 remainder(start + speed * (double)k + (k - first < count) * error, 360));
        }
        smooth(&given, (MedianSetup){2 * (double)(count + random_below(&random, 4)), .wrap = 360},
               &got);
        for (size_t k = 0; k < got.count; k++)
            assert_for_seed(seed, fabs(remainder(got.values[k] - start - speed * got.times[k],
                                                 360)) <= fabs(speed) * ((double)count + 1.01));
    }
}

TEST(an_angle_may_turn_many_times_in_a_window_and_may_step_by_half_a_turn)
{
    static Samples given, got;
    for (int speed = -130; speed <= 130; speed += 10) {
        given.count = 0;
        for (int k = 0; k < 60; k++)
            keep(&given, k, remainder(speed * k + (speed == 0 && k > 30) * 180, 360));
        smooth(&given, (MedianSetup){21, .wrap = 360}, &got);
        for (size_t k = 0; k < given.count; k++)
            assert_near(remainder(got.values[k] - given.values[k], 360), 0, 1e-9);
    }
}

/* Returns whether the value is within the range of the samples that a window there can reach. */
static bool is_among_neighbours(const Samples *given, double time, double value, double reach)
{
    bool has_lower = false, has_higher = false;
    for (size_t k = 0; k < given->count; k++) {
        if ((k + 1 < given->count && given->times[k + 1] < time - reach) ||
            (k > 0 && given->times[k - 1] > time + reach))
            continue;
        has_lower |= given->values[k] <= value + 1e-9 * fabs(value);
        has_higher |= given->values[k] >= value - 1e-9 * fabs(value);
    }
    return has_lower && has_higher;
}

TEST(results_stay_in_order_and_in_range_through_ties_pauses_and_breaks)
{
    static const double SCALES[] = {1, 1, 1, 1 + 1e-15, 1e-300, -1e30};
    static Samples given, got;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Random random = {seed};
        double reach = random_between(&random, 0.1, 20), time = 0;
        given.count = got.count = 0;
        Median *median =
            median_create(&(MedianSetup){2 * reach, 0, SAMPLES, keep, &got, seed % 4 == 0});
        while (given.count < SAMPLES) {
            time += (double)random_below(&random, random_chance(&random, 0.05) ? 30 : 3);
            keep(&given, time,
                 (double)random_below(&random, 4) * SCALES[random_below(&random, COUNT(SCALES))]);
            assert_true(median_add(median, time, given.values[given.count - 1]));
            if (random_chance(&random, 0.05))
                (random_chance(&random, 0.3) ? median_break : median_drain)(median);
        }
        median_break(median);
        median_destroy(median);
        assert_for_seed(seed, got.count >= SAMPLES);
        for (size_t k = 0; k < got.count; k++)
            assert_for_seed(
                seed, is_among_neighbours(&given, got.times[k], got.values[k], 1.001 * reach));
    }
}

TEST(a_window_that_exceeds_the_limit_breaks_the_curve)
{
    static Samples got;
    Median *median = median_create(&(MedianSetup){100, 0, 8, keep, &got, false});
    size_t added = 0;
    while (added < 20 && median_add(median, (double)added, 1))
        added++;
    assert_int_equal(added, 8);
    assert_true(got.count == 9 && isnan(got.values[8]));
    median_destroy(median);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_curve_is_above_each_result_for_half_of_its_window),
        cmocka_unit_test(samples_that_are_added_on_a_curve_do_not_change_the_result),
        cmocka_unit_test(
            a_wave_gives_one_result_at_two_rates_even_if_the_window_is_longer_than_its_period),
        cmocka_unit_test(a_monotone_curve_is_unchanged_with_its_jumps_and_breaks),
        cmocka_unit_test(a_jump_in_noise_keeps_both_of_its_sides),
        cmocka_unit_test(
            bad_samples_that_last_at_most_half_the_window_leave_no_trace_whatever_their_size),
        cmocka_unit_test(a_fault_is_kept_if_it_is_longer_than_half_the_window_or_touches_an_end),
        cmocka_unit_test(bad_samples_of_an_angle_are_removed_wherever_they_point),
        cmocka_unit_test(an_angle_may_turn_many_times_in_a_window_and_may_step_by_half_a_turn),
        cmocka_unit_test(results_stay_in_order_and_in_range_through_ties_pauses_and_breaks),
        cmocka_unit_test(a_window_that_exceeds_the_limit_breaks_the_curve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
