/* Tests the primitives and the free intervals, whose formulas the paper misprints, against a
 * numerical minimisation. */
#include "core/exact/primitive.h"
#include "core/geometry/free_interval.h"
#include "support/brute.h"
#include "support/testing.h"

enum { SEEDS = 3000, MAX_SIGNALS = 5 };

typedef struct {
    Pair *pair; /* its reference holds the centres, and its system the segment */
    Metric metric;
    Balls balls;
} PrimitiveCase;

static CurvePoint add_point(Pair *pair, SkoroSide side, Random *random, bool on_grid)
{
    double time = on_grid ? (double)random_below(random, 3) : random_between(random, 0, 3);
    double *values = pair_add(pair, side, time);
    for (size_t k = 0; k < pair->options.signal_count; k++)
        values[k] = on_grid ? (double)random_below(random, 3) : random_between(random, -2, 2);
    return (CurvePoint){time, values};
}

static void draw_case(PrimitiveCase *test_case, uint64_t seed)
{
    Random random = {seed};
    Pair *pair = test_case->pair = pair_create(1 + random_below(&random, MAX_SIGNALS), 2);
    pair->options.norm = (SkoroNorm)random_below(&random, 3);
    pair->options.time_tolerance =
        random_chance(&random, 0.3) ? INFINITY : ldexp(1, (int)random_below(&random, 4) - 2);
    assert_true(metric_init(&test_case->metric, &pair->options));
    bool on_grid = random_chance(&random, 0.5);
    test_case->balls = (Balls){.metric = &test_case->metric, .count = 1 + random_below(&random, 2)};
    for (size_t k = 0; k < 2; k++)
        test_case->balls.centres[k] = add_point(pair, SKORO_REFERENCE, &random, on_grid);
    test_case->balls.segment.start = add_point(pair, SKORO_SYSTEM, &random, on_grid);
    test_case->balls.segment.end = add_point(pair, SKORO_SYSTEM, &random, on_grid);
}

static void free_case(PrimitiveCase *test_case)
{
    metric_free(&test_case->metric);
    pair_destroy(test_case->pair);
}

static double radius_at(const PrimitiveCase *test_case, double fraction)
{
    double radius = brute_point_distance(test_case->pair, 0, fraction);
    return test_case->balls.count == 2
               ? fmax(radius, brute_point_distance(test_case->pair, 1, fraction))
               : radius;
}

/* The radius is convex along the segment, so a ternary search finds its minimum. */
static double least_radius(const PrimitiveCase *test_case)
{
    double low = 0, high = 1;
    for (int step = 0; step < 100; step++) {
        double third = (high - low) / 3;
        if (radius_at(test_case, low + third) < radius_at(test_case, high - third))
            high -= third;
        else
            low += third;
    }
    return radius_at(test_case, low);
}

TEST(both_primitives_find_the_least_radius)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        PrimitiveCase test_case;
        Intersection intersection;
        draw_case(&test_case, seed);
        assert_for_seed(seed, primitive_solve(&test_case.balls, &intersection) == SKORO_OK);
        assert_for_seed(seed, fabs(intersection.radius - least_radius(&test_case)) < 1e-12);
        assert_for_seed(
            seed, fabs(intersection.radius - radius_at(&test_case, intersection.fraction)) < 1e-12);
        free_case(&test_case);
    }
}

TEST(a_free_interval_holds_exactly_the_points_within_delta)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        PrimitiveCase test_case;
        draw_case(&test_case, seed);
        double delta = 0.5 * (double)(1 + seed % 6);
        metric_set_threshold(&test_case.metric, delta);
        CurvePoint point = test_case.balls.centres[0];
        Segment segment = test_case.balls.segment;
        Interval interval = metric_free_interval(&test_case.metric, point, segment);
        for (int step = 0; step <= 120; step++) {
            double fraction = step / 120.0,
                   distance = brute_point_distance(test_case.pair, 0, fraction);
            bool is_inside = interval.from <= fraction && fraction <= interval.to;
            assert_for_seed(seed, is_inside ? distance <= delta * (1 + 2e-9)
                                            : distance > delta * (1 + 1e-12));
        }
        free_case(&test_case);
    }
}

/* A value from a coarse grid, so that there are ties and flat segments; or one that overflows. */
static double draw_value(Random *random)
{
    if (random_chance(random, 0.01))
        return random_chance(random, 0.5) ? DBL_MAX : -DBL_MAX;
    return random_chance(random, 0.7) ? (double)random_below(random, 4) / 2
                                      : random_between(random, 0, 2);
}

TEST(the_quick_free_interval_equals_the_plain_one_to_the_last_bit)
{
    enum { WIDEST = 11 };
    size_t partly_free = 0;
    for (uint64_t seed = 0; seed < 200000; seed++) {
        Random random = {seed};
        size_t signals = 1 + seed % WIDEST;
        Pair *pair = pair_create(signals, 1);
        double rows[3][WIDEST] = {{0}};
        for (size_t k = 0; k < 3 * signals; k++)
            rows[k % 3][k / 3] = draw_value(&random);
        Metric metric;
        assert_true(metric_init(&metric, &pair->options));
        metric_set_delta(&metric, random_chance(&random, 0.5) ? 1 : random_between(&random, 0, 2));
        CurvePoint point = {0.5, rows[0]};
        Segment segment = {{0, rows[1]}, {random_between(&random, 0, 2), rows[2]}};
        Interval quick = metric_free_interval(&metric, point, segment),
                 plain = metric_free_interval_given(&metric, point, segment,
                                                    metric_is_near(&metric, point, segment.start),
                                                    metric_is_near(&metric, point, segment.end));
        assert_for_seed(seed, interval_is_empty(plain)
                                  ? interval_is_empty(quick)
                                  : quick.from == plain.from && quick.to == plain.to);
        partly_free += !interval_is_empty(plain) && plain.to - plain.from < 1;
        metric_free(&metric);
        pair_destroy(pair);
    }
    assert_true(partly_free > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_primitives_find_the_least_radius),
        cmocka_unit_test(a_free_interval_holds_exactly_the_points_within_delta),
        cmocka_unit_test(the_quick_free_interval_equals_the_plain_one_to_the_last_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
