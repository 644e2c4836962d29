/* Tests skoro_distance on random traces: against the brute-force method, against its own retiming,
 * and for the properties of a metric. */
#include "skoro/exact.h"
#include "support/brute.h"
#include "support/testing.h"

enum { SEEDS = 800 };

static SkoroDistance measure(const Pair *pair, uint64_t seed)
{
    SkoroDistance result;
    assert_for_seed(seed, skoro_distance(&pair->options, &pair->traces[0], &pair->traces[1], NULL,
                                         NULL, &result) == SKORO_OK);
    return result;
}

static double distance_of(const Pair *pair, uint64_t seed)
{
    SkoroDistance result = measure(pair, seed);
    double distance = result.distance;
    skoro_distance_free(&result);
    return distance;
}

static bool is_close(double a, double b)
{
    return fabs(a - b) <= 1e-9 * fmax(a, b) + 1e-14;
}

/* About a third of these pairs ignore time, and about a third have a window and equal
 * timestamps. */
static Pair *varied_ties(uint64_t seed)
{
    Random random = {seed};
    Pair *pair = pair_of_ties(&random);
    if (random_chance(&random, 0.3))
        pair->options.time_tolerance = INFINITY;
    size_t count = pair->traces[0].count < pair->traces[1].count ? pair->traces[0].count
                                                                 : pair->traces[1].count;
    if (random_chance(&random, 0.3)) {
        pair->options.window = random_below(&random, 3);
        pair->traces[0].count = pair->traces[1].count = count;
        for (size_t k = 0; k < count; k++)
            pair->times[1][k] = pair->times[0][k];
    }
    return pair;
}

TEST(the_distance_agrees_with_brute_force)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Pair *pair = varied_ties(seed);
        double distance = distance_of(pair, seed);
        BruteBounds brute =
            brute_distance(pair, (size_t[]){pair->traces[0].count, pair->traces[1].count}, false);
        assert_for_seed(seed, brute.low <= distance && distance <= brute.high);
        pair_destroy(pair);
    }
}

static void verify_retiming(const Pair *pair, uint64_t seed)
{
    SkoroDistance result = measure(pair, seed);
    const SkoroPairing *points = result.retiming, *last = points + result.retiming_count - 1;
    double largest = 0;
    for (size_t side = 0; side < 2; side++) {
        assert_for_seed(seed, points->samples[side] == 0);
        assert_for_seed(seed, last->samples[side] == (double)(pair->traces[side].count - 1));
        /* The distance is convex within a cell, so the retiming's vertices bound it, provided that
         * no step leaves its cell. */
        for (const SkoroPairing *point = points; point < last; point++) {
            assert_for_seed(seed, point[1].samples[side] >= point->samples[side]);
            assert_for_seed(seed, point[1].samples[side] <= floor(point->samples[side]) + 1);
        }
    }
    for (const SkoroPairing *point = points; point <= last; point++)
        largest = fmax(largest, brute_point_distance(pair, point->samples[0], point->samples[1]));
    assert_for_seed(seed, is_close(largest, result.distance));
    assert_for_seed(seed,
                    brute_point_distance(pair, result.where.samples[0], result.where.samples[1]) <=
                        result.distance * (1 + 1e-9) + 1e-14);
    skoro_distance_free(&result);
}

static Pair *long_pair(uint64_t seed)
{
    Random random = {seed};
    Pair *pair = pair_of_signals(&random);
    pair->options.hold = false;
    pair->options.window = SKORO_WINDOW_AUTO;
    pair->options.time_tolerance += 8;
    return pair;
}

TEST(the_retiming_proves_the_distance)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Pair *pair = seed % 16 == 0 ? long_pair(seed) : varied_ties(seed);
        verify_retiming(pair, seed);
        pair_destroy(pair);
    }
}

TEST(the_witness_finds_the_distance_that_the_plain_sweep_does)
{
    for (uint64_t seed = 0; seed < 60; seed++) {
        Pair *pair = long_pair(seed);
        pair->options.hold = seed % 4 == 0;
        double fast = distance_of(pair, seed);
        pair->options.plain_sweep = true;
        assert_for_seed(seed, fast == distance_of(pair, seed));
        pair_destroy(pair);
    }
}

static void expect_same_answer(const Pair *pair, uint64_t seed, SkoroDistance *expected)
{
    SkoroDistance result = measure(pair, seed);
    assert_for_seed(seed, is_close(result.distance, expected->distance));
    assert_for_seed(seed, result.attained == expected->attained);
    skoro_distance_free(&result);
    skoro_distance_free(expected);
}

TEST(the_distance_is_symmetric)
{
    for (uint64_t seed = 0; seed < 4 * (uint64_t)SEEDS; seed++) {
        Pair *pair = varied_ties(seed);
        SkoroDistance expected = measure(pair, seed);
        pair_swap_sides(pair);
        expect_same_answer(pair, seed, &expected);
        pair_destroy(pair);
    }
}

/* Splits the system's last segment, which leaves its curve as it was. */
static void add_point_on_segment(Pair *pair, double fraction)
{
    size_t signals = pair->options.signal_count, last = pair->traces[1].count - 1;
    double *times = pair->times[1], *middle = pair->values[1] + last * signals;
    double *end = pair_add(pair, SKORO_SYSTEM, times[last]), *start = middle - signals;
    times[last] = times[last - 1] + fraction * (times[last] - times[last - 1]);
    for (size_t k = 0; k < signals; k++) {
        end[k] = middle[k];
        middle[k] = start[k] + fraction * (end[k] - start[k]);
    }
}

TEST(a_point_added_on_a_segment_changes_nothing)
{
    for (uint64_t seed = 0; seed < 4 * (uint64_t)SEEDS; seed++) {
        Pair *pair = varied_ties(seed);
        pair->options.window = SKORO_WINDOW_AUTO;
        if (pair->traces[1].count > 1) {
            SkoroDistance expected = measure(pair, seed);
            add_point_on_segment(pair, (double)(seed % 5) / 4);
            expect_same_answer(pair, seed, &expected);
        }
        pair_destroy(pair);
    }
}

TEST(the_triangle_inequality_holds)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        Pair *pair = pair_of_ties(&random), *other = pair_of_ties(&random);
        if (other->options.signal_count == pair->options.signal_count) {
            SkoroTrace a = pair->traces[0], b = pair->traces[1], c = other->traces[0];
            double direct = distance_of(pair, seed);
            pair->traces[1] = c;
            double around = distance_of(pair, seed);
            pair->traces[0] = b;
            around += distance_of(pair, seed);
            pair->traces[0] = a;
            assert_for_seed(seed, direct <= around + 1e-9);
        }
        pair_destroy(pair);
        pair_destroy(other);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_distance_agrees_with_brute_force),
        cmocka_unit_test(the_retiming_proves_the_distance),
        cmocka_unit_test(the_witness_finds_the_distance_that_the_plain_sweep_does),
        cmocka_unit_test(the_distance_is_symmetric),
        cmocka_unit_test(a_point_added_on_a_segment_changes_nothing),
        cmocka_unit_test(the_triangle_inequality_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
