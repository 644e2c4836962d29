/* When a successor that replays from a mark would decide as the check does. */
#include "monitor/check/replay_mark.h"
#include "support/testing.h"

/* A sample bears on decisions for the horizon and `settle`, which is 13 s. */
static const CheckConfig CONFIG = {.threshold = 1, .time_tolerance = 2, .horizon = 10, .settle = 3};

/* The front runs of a check, with their progress set by hand. */
typedef struct {
    CoverageTracker *tracker;
    Runs *runs;
    PairProgress progress;
} Fronts;

/* The side's newest run has a point at each second from 0 to `time`, and all are compared. */
static void advance(Fronts *fronts, SkoroSide side, int time)
{
    Run *run = runs_newest(fronts->runs, side);
    run->points = (uint64_t)time + 1;
    run->received = (Span){0, time};
    fronts->progress.reached[side] = time;
}

static void advance_both(Fronts *fronts, int time)
{
    for (SkoroSide side = 0; side < 2; side++)
        advance(fronts, side, time);
}

static void begin_pair(Fronts *fronts)
{
    for (SkoroSide side = 0; side < 2; side++) {
        Run *previous = runs_front(fronts->runs, side),
            *run = runs_begin(fronts->runs, side, &(RunStart){.until = NAN});
        if (previous)
            runs_remove(fronts->runs, side, previous);
        run->bounds = ALL_TIME;
        fronts->progress.runs[side] = run;
    }
    fronts->progress.is_open = true;
}

/* Returns a mark at 5 s in the first pair of runs. */
static ReplayMark start(Fronts *fronts)
{
    *fronts = (Fronts){.tracker = coverage_create(&(ClearPolicy){0}, 1, NULL)};
    fronts->runs = runs_create(1, (size_t[]){100, 100}, fronts->tracker, NULL);
    begin_pair(fronts);
    advance_both(fronts, 5);
    return replay_mark_of(fronts->runs);
}

static void stop(Fronts *fronts)
{
    runs_destroy(fronts->runs);
    coverage_destroy(fronts->tracker);
}

static bool is_passed(const Fronts *fronts, const ReplayMark *mark)
{
    return replay_mark_is_passed(mark, &CONFIG, fronts->runs, &fronts->progress);
}

static bool is_final(const Fronts *fronts, const ReplayMark *mark)
{
    return replay_mark_is_final(mark, &CONFIG, &fronts->progress);
}

TEST(a_mark_is_passed_when_both_sides_are_a_horizon_and_settle_beyond_it)
{
    for (SkoroSide first = 0; first < 2; first++) {
        Fronts fronts;
        ReplayMark mark = start(&fronts);
        advance(&fronts, first, 100);
        advance(&fronts, !first, 17);
        assert_false(is_passed(&fronts, &mark));
        advance(&fronts, !first, 18);
        assert_true(is_passed(&fronts, &mark));
        stop(&fronts);
    }
}

TEST(a_mark_in_an_earlier_run_is_passed)
{
    Fronts fronts;
    ReplayMark mark = start(&fronts);
    begin_pair(&fronts);
    advance_both(&fronts, 0);
    assert_true(is_passed(&fronts, &mark));
    stop(&fronts);
}

TEST(a_mark_in_a_run_that_waits_for_its_turn_is_not_passed)
{
    Fronts fronts;
    start(&fronts);
    runs_begin(fronts.runs, SKORO_SYSTEM, &(RunStart){.until = NAN});
    ReplayMark mark = replay_mark_of(fronts.runs);
    fronts.progress.reached[0] = fronts.progress.reached[1] = 100;
    assert_false(is_passed(&fronts, &mark));
    stop(&fronts);
}

TEST(a_mark_is_passed_at_once_if_the_check_begins_more_than_a_horizon_and_settle_later)
{
    for (int from = 18; from <= 19; from++) {
        Fronts fronts;
        ReplayMark mark = start(&fronts);
        for (SkoroSide side = 0; side < 2; side++)
            runs_front(fronts.runs, side)->bounds.from = from;
        assert_int_equal(is_passed(&fronts, &mark), from > 5 + 13);
        stop(&fronts);
    }
}

TEST(a_mark_is_final_until_another_point_comes)
{
    Fronts fronts;
    ReplayMark mark = start(&fronts);
    assert_true(is_final(&fronts, &mark));
    advance(&fronts, SKORO_SYSTEM, 6);
    assert_false(is_final(&fronts, &mark));
    stop(&fronts);
}

/* A side may trail by the time tolerance and one and a half steps, which is 3.5 s. */
TEST(a_mark_is_not_final_while_one_side_waits_for_the_other)
{
    for (int lead = 3; lead <= 4; lead++) {
        Fronts fronts;
        start(&fronts);
        advance(&fronts, SKORO_REFERENCE, 5 + lead);
        ReplayMark mark = replay_mark_of(fronts.runs);
        assert_int_equal(is_final(&fronts, &mark), lead < 3.5);
        stop(&fronts);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mark_is_passed_when_both_sides_are_a_horizon_and_settle_beyond_it),
        cmocka_unit_test(a_mark_in_an_earlier_run_is_passed),
        cmocka_unit_test(a_mark_in_a_run_that_waits_for_its_turn_is_not_passed),
        cmocka_unit_test(
            a_mark_is_passed_at_once_if_the_check_begins_more_than_a_horizon_and_settle_later),
        cmocka_unit_test(a_mark_is_final_until_another_point_comes),
        cmocka_unit_test(a_mark_is_not_final_while_one_side_waits_for_the_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
