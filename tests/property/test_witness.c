/* Tests every fast path against the plain sweep, on traces that are close to the threshold. */
#include <stdlib.h>

#include "skoro/analysis.h"
#include "support/pairs.h"
#include "support/testing.h"

enum { SEEDS = 400 };

static SkoroThresholdBounds least_threshold(const Pair *pair, bool plain)
{
    SkoroOptions options = pair->options;
    options.plain_sweep = plain;
    SkoroThresholdBounds bounds;
    assert_int_equal(
        skoro_least_threshold(&options, pair->traces, &(SkoroThresholdSearch){0}, &bounds),
        SKORO_OK);
    return bounds;
}

static Pair *near_threshold(Pair *pair, Random *random)
{
    static const double FACTORS[] = {0.5, 0.7, 0.9, 0.97, 0.99, 1, 1.01, 1.05};
    double threshold =
        least_threshold(pair, false).high * FACTORS[random_below(random, COUNT(FACTORS))];
    pair->options.threshold = random_chance(random, 0.15) ? ceil(threshold) : threshold;
    return pair;
}

static Pair *pair_near_threshold(Random *random)
{
    return near_threshold(random_chance(random, 0.4) ? pair_of_slow_signals(random)
                                                     : pair_of_signals(random),
                          random);
}

static SkoroVerdict *plain_verdicts(Pair *pair, const SkoroSide *order)
{
    SkoroOptions options = pair->options;
    pair->options.plain_sweep = true;
    pair->options.horizon = INFINITY;
    SkoroVerdict *verdicts = pair_verdicts(pair, order);
    pair->options = options;
    return verdicts;
}

/* Checks that each sample gets the plain sweep's verdict, and destroys the pair. Returns the number
 * of violations. */
static size_t expect_plain_verdicts(Pair *pair, Random *random, uint64_t seed)
{
    SkoroSide *order = seed % 2 ? pair_time_order(pair) : pair_random_order(pair, random);
    SkoroVerdict *fast = pair_verdicts(pair, order), *plain = plain_verdicts(pair, order);
    size_t violations = 0;
    for (size_t k = 0; k < pair_samples(pair); k++) {
        assert_for_seed(seed, fast[k] == plain[k]);
        violations += plain[k] == SKORO_VIOLATES;
    }
    free(fast);
    free(plain);
    free(order);
    pair_destroy(pair);
    return violations;
}

TEST(ties_and_the_corners_of_a_window_get_the_plain_verdict)
{
    size_t violations = 0;
    for (uint64_t seed = 0; seed < 50 * (uint64_t)SEEDS; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_ties(&random);
        pair->options.threshold = 0.5 * (double)(1 + random_below(&random, 6));
        pair->options.hold = random_chance(&random, 0.2);
        if (random_chance(&random, 0.5))
            pair->options.window = random_below(&random, 3);
        violations += expect_plain_verdicts(pair, &random, seed);
    }
    assert_true(violations > SEEDS);
}

TEST(the_witness_gives_the_plain_verdict_on_every_sample)
{
    size_t violations = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        violations += expect_plain_verdicts(pair_near_threshold(&random), &random, seed);
    }
    assert_true(violations > SEEDS / 2);
}

TEST(long_detours_give_the_plain_verdict_and_the_plain_least_threshold)
{
    size_t violations = 0;
    for (uint64_t seed = 0; seed < SEEDS / 8; seed++) {
        Random random = {seed};
        Pair *pair = near_threshold(pair_of_periodic_signals(&random), &random);
        if (seed % 5 == 0)
            assert_for_seed(seed,
                            least_threshold(pair, false).high == least_threshold(pair, true).high);
        violations += expect_plain_verdicts(pair, &random, seed);
    }
    assert_true(violations > SEEDS / 16);
}

TEST(feeding_blocks_stops_on_the_samples_that_violate)
{
    for (uint64_t seed = SEEDS; seed < 2 * (uint64_t)SEEDS; seed++) {
        Random random = {seed};
        Pair *pair = pair_near_threshold(&random);
        SkoroSide *order = pair_time_order(pair);
        SkoroVerdict *plain = plain_verdicts(pair, order);
        SkoroMonitor *monitor = NULL;
        assert_int_equal(skoro_monitor_create(&pair->options, &monitor), SKORO_OK);
        SkoroTrace left[2] = {pair->traces[0], pair->traces[1]};
        for (size_t done = 0; done < pair_samples(pair); done++) {
            SkoroVerdict verdict = SKORO_WAITING;
            assert_int_equal(skoro_monitor_feed(monitor, &left[0], &left[1], &verdict), SKORO_OK);
            while (plain[done] != SKORO_VIOLATES && done + 1 < pair_samples(pair))
                done++;
            assert_for_seed(seed, verdict == plain[done]);
            assert_for_seed(seed, left[0].count + left[1].count == pair_samples(pair) - done - 1);
        }
        skoro_monitor_destroy(monitor);
        free(plain);
        free(order);
        pair_destroy(pair);
    }
}

TEST(feeding_stops_just_before_a_sample_that_it_cannot_take)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_signals(&random);
        pair->options.threshold = 100;
        pair->options.window = SKORO_WINDOW_AUTO;
        size_t bad = 1 + random_below(&random, pair->traces[1].count - 1);
        if (seed % 2)
            pair->values[1][bad * pair->options.signal_count] = INFINITY;
        else
            pair->times[1][bad] = -1;
        SkoroMonitor *monitor = NULL;
        SkoroVerdict verdict = SKORO_WAITING;
        assert_int_equal(skoro_monitor_create(&pair->options, &monitor), SKORO_OK);
        SkoroError error =
            skoro_monitor_feed(monitor, &pair->traces[0], &pair->traces[1], &verdict);
        assert_for_seed(seed,
                        error == (seed % 2 ? SKORO_ERROR_NOT_FINITE : SKORO_ERROR_TIME_ORDER));
        assert_for_seed(seed, pair->traces[1].times == pair->times[1] + bad);
        skoro_monitor_destroy(monitor);
        pair_destroy(pair);
    }
}

/* Whether the last horizon of each side's first `counts` samples violates on its own. */
static bool horizon_violates(Pair *pair, const size_t counts[2])
{
    Pair recent = *pair;
    double now = fmin(pair->times[0][counts[0] - 1], pair->times[1][counts[1] - 1]);
    for (size_t side = 0; side < 2; side++) {
        size_t first = 0;
        while (first + 1 < counts[side] && pair->times[side][first] < now - pair->options.horizon)
            first++;
        recent.times[side] += first;
        recent.values[side] += first * pair->options.signal_count;
        recent.traces[side].count = counts[side] - first;
    }
    recent.options.plain_sweep = true;
    return !isnan(pair_detected_at(&recent));
}

TEST(a_short_horizon_adds_no_alarm_and_misses_none_that_it_shows)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        Pair *pair = pair_near_threshold(&random);
        pair->options.horizon = (double)random_below(&random, 40);
        pair->options.plain_sweep = seed % 8 == 0;
        SkoroSide *order = pair_time_order(pair);
        SkoroVerdict *fast = pair_verdicts(pair, order), *plain = plain_verdicts(pair, order);
        size_t counts[2] = {0, 0};
        for (size_t k = 0; k < pair_samples(pair); k++) {
            counts[order[k]]++;
            if (plain[k] == SKORO_VIOLATES) {
                bool has_window = pair->options.window != SKORO_WINDOW_AUTO;
                assert_for_seed(seed, fast[k] == SKORO_VIOLATES || has_window ||
                                          !horizon_violates(pair, counts));
                break;
            }
            assert_for_seed(seed, fast[k] != SKORO_VIOLATES);
        }
        free(fast);
        free(plain);
        free(order);
        pair_destroy(pair);
    }
}

TEST(the_least_threshold_equals_the_plain_sweeps_and_raises_no_alarm)
{
    for (uint64_t seed = 0; seed < SEEDS / 2; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_signals(&random);
        SkoroThresholdBounds fast = least_threshold(pair, false),
                             plain = least_threshold(pair, true);
        assert_for_seed(seed, fast.low == plain.low && fast.high == plain.high);
        assert_for_seed(seed, fast.high <= fmax(1.01 * fast.low, 1e-9));
        pair->options.threshold = fast.high;
        assert_for_seed(seed, isnan(pair_detected_at(pair)));
        pair_destroy(pair);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ties_and_the_corners_of_a_window_get_the_plain_verdict),
        cmocka_unit_test(the_witness_gives_the_plain_verdict_on_every_sample),
        cmocka_unit_test(long_detours_give_the_plain_verdict_and_the_plain_least_threshold),
        cmocka_unit_test(feeding_blocks_stops_on_the_samples_that_violate),
        cmocka_unit_test(feeding_stops_just_before_a_sample_that_it_cannot_take),
        cmocka_unit_test(a_short_horizon_adds_no_alarm_and_misses_none_that_it_shows),
        cmocka_unit_test(the_least_threshold_equals_the_plain_sweeps_and_raises_no_alarm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
