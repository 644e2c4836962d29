/* The running median, against one that sorts each window afresh. */
#include <stdlib.h>

#include "monitor/check/signals/median.h"
#include "support/random.h"
#include "support/testing.h"

enum { SAMPLES = 200, SEEDS = 300 };

typedef struct {
    double times[SAMPLES], values[SAMPLES];
    size_t count;
} Samples;

static void keep(void *context, double time, double value)
{
    Samples *samples = context;
    samples->times[samples->count] = time;
    samples->values[samples->count++] = value;
}

static int by_value(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* The window has as many samples before as after, all within reach, and stops at a NaN. */
static double plain_median(const Samples *samples, size_t middle, double reach)
{
    const double *times = samples->times, *values = samples->values;
    if (isnan(values[middle]))
        return NAN;
    size_t half = 0;
    while (half < middle && middle + half + 1 < samples->count &&
           times[middle] - times[middle - half - 1] <= reach &&
           times[middle + half + 1] - times[middle] <= reach &&
           !isnan(values[middle - half - 1] + values[middle + half + 1]))
        half++;
    double window[SAMPLES];
    for (size_t k = 0; k <= 2 * half; k++)
        window[k] = values[middle - half + k];
    qsort(window, 2 * half + 1, sizeof *window, by_value);
    return window[half];
}

TEST(the_running_median_equals_the_plain_one_on_uneven_steps_with_ties_and_breaks)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Random random = {seed};
        double reach = (double)random_below(&random, 20), time = 0;
        Samples given = {.count = 0}, got = {.count = 0};
        Median *median = median_create(&(MedianSetup){2 * reach, 0, SAMPLES, keep, &got});
        while (given.count < SAMPLES) {
            time += (double)random_below(&random, random_chance(&random, 0.05) ? 30 : 3);
            double value = random_chance(&random, 0.02) ? NAN : (double)random_below(&random, 9);
            keep(&given, time, value);
            assert_true(median_add(median, time, value));
            assert_for_seed(seed, !(median_waiting_since(median) < time - reach));
        }
        median_break(median);
        median_destroy(median);
        assert_for_seed(seed, got.count == SAMPLES);
        for (size_t k = 0; k < SAMPLES; k++) {
            double expected = plain_median(&given, k, reach);
            assert_for_seed(seed, got.times[k] == given.times[k]);
            assert_for_seed(seed,
                            isnan(expected) ? isnan(got.values[k]) : got.values[k] == expected);
        }
    }
}

TEST(an_angle_is_smoothed_across_its_full_turn)
{
    static const double ANGLES[] = {357, 359, 90, 3, 5};
    Samples got = {.count = 0};
    Median *median = median_create(&(MedianSetup){2, 360, SAMPLES, keep, &got});
    for (size_t k = 0; k < COUNT(ANGLES); k++)
        median_add(median, (double)k, ANGLES[k]);
    median_destroy(median);
    assert_near(remainder(got.values[1], 360), -1, 0);
    assert_near(remainder(got.values[2], 360), 3, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_running_median_equals_the_plain_one_on_uneven_steps_with_ties_and_breaks),
        cmocka_unit_test(an_angle_is_smoothed_across_its_full_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
