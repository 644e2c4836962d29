/* The formulas that the paper misprints, against a numerical minimisation. */
#include "core/exact/primitive.h"
#include "support/brute.h"
#include "support/testing.h"

enum { SEEDS = 3000, MOST_SIGNALS = 5 };

typedef struct {
    Pair *pair; /* the reference is the centres, and the system the segment */
    Metric metric;
    Balls balls;
} Scene;

static CurvePoint add_point(Pair *pair, SkoroSide side, Random *random, bool on_grid)
{
    double time = on_grid ? (double)random_below(random, 3) : random_between(random, 0, 3);
    double *values = pair_add(pair, side, time);
    for (size_t k = 0; k < pair->options.signal_count; k++)
        values[k] = on_grid ? (double)random_below(random, 3) : random_between(random, -2, 2);
    return (CurvePoint){time, values};
}

static void set_scene(Scene *scene, uint64_t seed)
{
    Random random = {seed};
    Pair *pair = scene->pair = pair_create(1 + random_below(&random, MOST_SIGNALS), 2);
    pair->options.norm = (SkoroNorm)random_below(&random, 3);
    pair->options.time_tolerance =
        random_chance(&random, 0.3) ? INFINITY : ldexp(1, (int)random_below(&random, 4) - 2);
    assert_true(metric_init(&scene->metric, &pair->options));
    bool on_grid = random_chance(&random, 0.5);
    scene->balls = (Balls){.metric = &scene->metric, .count = 1 + random_below(&random, 2)};
    for (size_t k = 0; k < 2; k++)
        scene->balls.centres[k] = add_point(pair, SKORO_REFERENCE, &random, on_grid);
    scene->balls.segment.start = add_point(pair, SKORO_SYSTEM, &random, on_grid);
    scene->balls.segment.end = add_point(pair, SKORO_SYSTEM, &random, on_grid);
}

static void clear_scene(Scene *scene)
{
    metric_free(&scene->metric);
    pair_destroy(scene->pair);
}

static double radius_at(const Scene *scene, double part)
{
    double radius = brute_gap(scene->pair, 0, part);
    return scene->balls.count == 2 ? fmax(radius, brute_gap(scene->pair, 1, part)) : radius;
}

/* The radius is convex along the segment, so a ternary search finds its least. */
static double least_radius(const Scene *scene)
{
    double low = 0, high = 1;
    for (int step = 0; step < 100; step++) {
        double third = (high - low) / 3;
        if (radius_at(scene, low + third) < radius_at(scene, high - third))
            high -= third;
        else
            low += third;
    }
    return radius_at(scene, low);
}

TEST(both_primitives_find_the_least_radius)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Scene scene;
        Meeting meeting;
        set_scene(&scene, seed);
        assert_for_seed(seed, primitive_solve(&scene.balls, &meeting) == SKORO_OK);
        assert_for_seed(seed, fabs(meeting.radius - least_radius(&scene)) < 1e-12);
        assert_for_seed(seed, fabs(meeting.radius - radius_at(&scene, meeting.part)) < 1e-12);
        clear_scene(&scene);
    }
}

TEST(a_free_interval_holds_just_the_points_within_reach)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Scene scene;
        set_scene(&scene, seed);
        double reach = 0.5 * (double)(1 + seed % 6);
        metric_set_threshold(&scene.metric, reach);
        CurvePoint point = scene.balls.centres[0];
        Segment segment = scene.balls.segment;
        Interval open = metric_free_interval(&scene.metric, point, segment,
                                             metric_is_near(&scene.metric, point, segment.start),
                                             metric_is_near(&scene.metric, point, segment.end));
        for (int step = 0; step <= 120; step++) {
            double part = step / 120.0, gap = brute_gap(scene.pair, 0, part);
            bool is_inside = open.from <= part && part <= open.to;
            assert_for_seed(seed,
                            is_inside ? gap <= reach * (1 + 2e-9) : gap > reach * (1 + 1e-12));
        }
        clear_scene(&scene);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_primitives_find_the_least_radius),
        cmocka_unit_test(a_free_interval_holds_just_the_points_within_reach),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
