/* Which of the system's time a pair of runs counts as compared, excluded, lost or pending. */
#include "check_fixture.h"

static void begin_runs(CheckFixture *fixture)
{
    for (SkoroSide side = 0; side < 2; side++)
        fixture_begin_run(fixture, side, 0);
}

static void compare_runs(CheckFixture *fixture, int reference_from, int reference_until,
                         int system_until)
{
    begin_runs(fixture);
    fixture_send(fixture, SKORO_REFERENCE, reference_from, reference_until, 0);
    fixture_send(fixture, SKORO_SYSTEM, 0, system_until, 0);
    check_finish(fixture->check);
}

/* The side has a gap from 10 to 20 s, and the value `last` at 10 s. All else is 0, up to 30 s. */
static void compare_runs_with_gap(CheckFixture *fixture, SkoroSide side, double last)
{
    begin_runs(fixture);
    fixture_send(fixture, !side, 0, 0, 0);
    fixture_send(fixture, side, 0, 9, 0);
    fixture_send(fixture, side, 10, 10, last);
    check_gap(fixture->check, side, &(Gap){GAP_LONG_STEP, 10, 20, .missing = 8});
    fixture_send(fixture, side, 20, 30, 0);
    fixture_send(fixture, !side, 1, 30, 0);
    check_finish(fixture->check);
}

/* The system loses its sample at 11 s, where the reference has `value`. All else is 0. */
static void compare_runs_with_lost_sample(CheckFixture *fixture, double value, bool is_allowed)
{
    begin_runs(fixture);
    fixture_send(fixture, SKORO_REFERENCE, 0, 10, 0);
    fixture_send(fixture, SKORO_REFERENCE, 11, 11, value);
    fixture_send(fixture, SKORO_REFERENCE, 12, 30, 0);
    fixture_send(fixture, SKORO_SYSTEM, 0, 10, 0);
    check_gap(fixture->check, SKORO_SYSTEM,
              &(Gap){GAP_LOST_SAMPLES, 10, 12, .is_allowed = is_allowed});
    fixture_send(fixture, SKORO_SYSTEM, 12, 30, 0);
    check_finish(fixture->check);
}

static void assert_lost_span(LostSpan found, LostSpan expected)
{
    assert_near(found.from, expected.from, 1e-6);
    assert_near(found.until, expected.until, 1e-6);
    assert_int_equal(found.cause, expected.cause);
}

static void assert_coverage(CheckFixture *fixture, Coverage expected)
{
    Coverage found = check_status(fixture->check).coverage;
    assert_near(found.compared, expected.compared, 1e-6);
    assert_near(found.excluded, expected.excluded, 1e-6);
    assert_near(found.lost, expected.lost, 1e-6);
    assert_near(found.pending, expected.pending, 1e-6);
}

/* Of a system that ran for 30 s, this span was lost and all else was compared. */
static void assert_only_lost(CheckFixture *fixture, LostSpan expected)
{
    const ReportedRun *run = &fixture->runs[0];
    assert_int_equal(run->verdict, VERDICT_INCOMPLETE);
    assert_int_equal(run->lost.count, 1);
    assert_lost_span(run->lost.items[0], expected);
    double lost = expected.until - expected.from;
    assert_coverage(fixture, (Coverage){.compared = 30 - lost, .lost = lost});
}

TEST(runs_whose_ends_lie_within_the_time_tolerance_are_compared_in_full)
{
    for (int margin = 0; margin <= MAX_LAG; margin++) {
        CheckFixture fixture;
        fixture_init(&fixture);
        compare_runs(&fixture, margin, 30 - margin, 30);
        assert_int_equal(fixture.runs[0].verdict, VERDICT_CONFORMS);
        assert_coverage(&fixture, (Coverage){.compared = 30});
        fixture_free(&fixture);
    }
}

TEST(the_time_that_could_still_fail_or_that_the_reference_has_not_reached_is_pending)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    begin_runs(&fixture);
    fixture_send(&fixture, SKORO_SYSTEM, 0, 30, 0);
    fixture_send(&fixture, SKORO_REFERENCE, 0, 10, 0);
    assert_coverage(&fixture, (Coverage){.compared = 10 - MAX_LAG, .pending = 20 + MAX_LAG});
    fixture_free(&fixture);
}

TEST(the_time_outside_from_and_until_is_excluded)
{
    CheckFixture fixture;
    fixture_configure(&fixture);
    fixture.check_config->from = 5;
    fixture.check_config->until = 22;
    fixture_start(&fixture);
    compare_runs(&fixture, 0, 30, 30);
    assert_int_equal(fixture.runs[0].verdict, VERDICT_CONFORMS);
    assert_coverage(&fixture, (Coverage){.compared = 17, .excluded = 13});
    fixture_free(&fixture);
}

/* The match may start at the system's 12 s, so it proves nothing about the time before. */
TEST(a_reference_that_starts_late_costs_one_more_time_tolerance)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs(&fixture, 10, 30, 30);
    assert_only_lost(&fixture, (LostSpan){0, 10 + MAX_LAG, LOSS_OF_REFERENCE});
    fixture_free(&fixture);
}

/* The match may end at the system's 18 s, so it proves nothing about the time after. */
TEST(a_reference_that_ends_early_costs_one_more_time_tolerance)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs(&fixture, 0, 20, 30);
    assert_only_lost(&fixture, (LostSpan){20 - MAX_LAG, 30, LOSS_OF_REFERENCE});
    fixture_free(&fixture);
}

/* A reference that has lost samples may have lost its last ones too, so its end is not free. */
TEST(a_gap_in_the_reference_costs_a_time_tolerance_on_each_side_and_at_the_end_of_the_run)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs_with_gap(&fixture, SKORO_REFERENCE, 0);
    const LostTime *lost = &fixture.runs[0].lost;
    assert_int_equal(lost->count, 2);
    assert_lost_span(lost->items[0], (LostSpan){10 - MAX_LAG, 20 + MAX_LAG, LOSS_OF_SAMPLES});
    assert_lost_span(lost->items[1], (LostSpan){30 - MAX_LAG, 30, LOSS_OF_SAMPLES});
    assert_coverage(&fixture, (Coverage){.compared = 14, .lost = 16});
    assert_int_equal(fixture.raised[REASON_GAP], 1);
    fixture_free(&fixture);
}

TEST(a_gap_in_the_system_costs_only_its_own_length)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs_with_gap(&fixture, SKORO_SYSTEM, 0);
    assert_only_lost(&fixture, (LostSpan){10, 20, LOSS_OF_SAMPLES});
    fixture_free(&fixture);
}

/* Until the other side reaches 12 s, it could still follow the step at 10 s. So the rows before the
 * gap must be kept until then. */
TEST(a_step_just_before_a_gap_that_the_other_side_never_follows_violates)
{
    for (SkoroSide side = 0; side < 2; side++) {
        CheckFixture fixture;
        fixture_init(&fixture);
        compare_runs_with_gap(&fixture, side, 5);
        assert_int_equal(fixture.runs[0].verdict, VERDICT_VIOLATES);
        assert_int_equal(fixture.raised[REASON_DISTANCE], 1);
        fixture_free(&fixture);
    }
}

TEST(an_interpolated_gap_is_lost_time_but_raises_no_alarm)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs_with_lost_sample(&fixture, 0, false);
    assert_only_lost(&fixture, (LostSpan){10, 12, LOSS_OF_SAMPLES});
    assert_int_equal(fixture.seq, 0);
    fixture_free(&fixture);
}

TEST(an_interpolated_gap_within_max_gap_counts_as_compared)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs_with_lost_sample(&fixture, 0, true);
    assert_int_equal(fixture.runs[0].verdict, VERDICT_CONFORMS);
    assert_coverage(&fixture, (Coverage){.compared = 30});
    fixture_free(&fixture);
}

TEST(a_difference_that_a_lost_sample_could_explain_is_a_gap_and_not_a_violation)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    compare_runs_with_lost_sample(&fixture, 5, true);
    assert_int_equal(fixture.runs[0].verdict, VERDICT_INCOMPLETE);
    assert_int_equal(fixture.raised[REASON_DISTANCE], 0);
    assert_int_equal(fixture.raised[REASON_GAP], 1);
    fixture_free(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_whose_ends_lie_within_the_time_tolerance_are_compared_in_full),
        cmocka_unit_test(
            the_time_that_could_still_fail_or_that_the_reference_has_not_reached_is_pending),
        cmocka_unit_test(the_time_outside_from_and_until_is_excluded),
        cmocka_unit_test(a_reference_that_starts_late_costs_one_more_time_tolerance),
        cmocka_unit_test(a_reference_that_ends_early_costs_one_more_time_tolerance),
        cmocka_unit_test(
            a_gap_in_the_reference_costs_a_time_tolerance_on_each_side_and_at_the_end_of_the_run),
        cmocka_unit_test(a_gap_in_the_system_costs_only_its_own_length),
        cmocka_unit_test(a_step_just_before_a_gap_that_the_other_side_never_follows_violates),
        cmocka_unit_test(an_interpolated_gap_is_lost_time_but_raises_no_alarm),
        cmocka_unit_test(an_interpolated_gap_within_max_gap_counts_as_compared),
        cmocka_unit_test(
            a_difference_that_a_lost_sample_could_explain_is_a_gap_and_not_a_violation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
