/* Tests the plain sweep against the brute-force method, and checks that its verdict depends neither
 * on the order of arrival nor on which side is the reference. */
#include <stdlib.h>

#include "support/brute.h"
#include "support/testing.h"

static size_t first_violation(const Pair *pair, const SkoroSide *order)
{
    SkoroVerdict *verdicts = pair_verdicts(pair, order);
    size_t k = 0;
    while (k < pair_samples(pair) && verdicts[k] != SKORO_VIOLATES)
        k++;
    free(verdicts);
    return k;
}

static bool could_start_later(const Pair *pair, const size_t counts[2])
{
    double max_lag = pair->options.threshold * pair->options.time_tolerance;
    return pair->times[0][counts[0] - 1] <= pair->times[1][0] + max_lag ||
           pair->times[1][counts[1] - 1] <= pair->times[0][0] + max_lag;
}

TEST(every_verdict_up_to_the_first_alarm_agrees_with_brute_force)
{
    size_t verdict_counts[3] = {0};
    for (uint64_t seed = 0; seed < 500; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_ties(&random);
        pair->options.plain_sweep = true;
        double threshold = pair->options.threshold = 0.5 * (double)(1 + random_below(&random, 4));
        SkoroSide *order = pair_random_order(pair, &random);
        SkoroVerdict *verdicts = pair_verdicts(pair, order);
        size_t counts[2] = {0, 0};
        for (size_t k = 0; k < pair_samples(pair) && (k == 0 || verdicts[k - 1] != SKORO_VIOLATES);
             k++) {
            counts[order[k]]++;
            if (counts[0] == 0 || counts[1] == 0)
                continue;
            BruteBounds distance = brute_distance(pair, counts, true);
            if (verdicts[k] == SKORO_CONFORMS) {
                assert_for_seed(seed, distance.low <= threshold);
            } else {
                assert_for_seed(seed, distance.high - 2e-9 > threshold);
                assert_for_seed(seed,
                                could_start_later(pair, counts) == (verdicts[k] == SKORO_WAITING));
            }
            verdict_counts[verdicts[k]]++;
        }
        free(verdicts);
        free(order);
        pair_destroy(pair);
    }
    assert_true(verdict_counts[SKORO_WAITING] > 50 && verdict_counts[SKORO_CONFORMS] > 50 &&
                verdict_counts[SKORO_VIOLATES] > 50);
}

TEST(the_order_of_arrival_never_changes_whether_there_is_an_alarm)
{
    for (uint64_t seed = 0; seed < 3000; seed++) {
        Random random = {seed};
        Pair *pair = seed % 10 == 0 ? pair_of_signals(&random) : pair_of_ties(&random);
        pair->options.plain_sweep = true;
        if (seed % 3 == 0)
            pair->options.window = random_below(&random, 3);
        SkoroSide *order = pair_random_order(pair, &random);
        bool is_quiet = first_violation(pair, order) == pair_samples(pair);
        assert_for_seed(seed, is_quiet == (isnan(pair_detected_at(pair)) != 0));
        free(order);
        pair_destroy(pair);
    }
}

TEST(swapping_the_sides_changes_no_verdict)
{
    for (uint64_t seed = 0; seed < 2000; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_ties(&random);
        pair->options.plain_sweep = true;
        SkoroSide *order = pair_random_order(pair, &random);
        size_t expected = first_violation(pair, order);
        pair_swap_sides(pair);
        for (size_t k = 0; k < pair_samples(pair); k++)
            order[k] = order[k] == SKORO_SYSTEM ? SKORO_REFERENCE : SKORO_SYSTEM;
        assert_for_seed(seed, first_violation(pair, order) == expected);
        free(order);
        pair_destroy(pair);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_verdict_up_to_the_first_alarm_agrees_with_brute_force),
        cmocka_unit_test(the_order_of_arrival_never_changes_whether_there_is_an_alarm),
        cmocka_unit_test(swapping_the_sides_changes_no_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
