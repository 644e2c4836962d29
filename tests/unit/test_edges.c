/* What becomes of the samples that a match may leave out: those within the time tolerance of 2 s
 * from the end of a run or a window, or from a row that lacks a signal. */
#include "check_fixture.h"
#include "monitor/check/edges/run_distance.h"

enum { END = 30 };

static const double GROSS = 500;

/* The signal x at each second. An empty struct is two runs that stay at 0. */
typedef struct {
    double values[2][END + 1];
    Span window; /* `from` and `until`, unless both are 0 */
    bool pins_ends;
    int slow_period; /* unless 0, a second signal is sent this seldom, and not at the runs' ends */
} TwoRuns;

static void configure(CheckFixture *fixture, const TwoRuns *runs)
{
    fixture_configure(fixture);
    fixture->rules.ends_on_purpose = true;
    CheckConfig *check = fixture->check_config;
    check->pins_ends = runs->pins_ends;
    if (runs->window.until > 0) {
        check->from = runs->window.from;
        check->until = runs->window.until;
    }
    if (runs->slow_period > 0)
        check_config_put(check, "slow", (SkoroSignal){.tolerance = 1}, 0);
}

static Verdict verdict_of(const TwoRuns *runs)
{
    CheckFixture fixture;
    configure(&fixture, runs);
    fixture_start(&fixture);
    for (SkoroSide side = 0; side < 2; side++)
        fixture_begin_run(&fixture, side, 0);
    for (int time = 0; time <= END; time++) {
        bool has_slow = runs->slow_period > 0 && time % runs->slow_period == runs->slow_period / 2;
        for (SkoroSide side = 0; side < 2; side++) {
            double values[] = {runs->values[side][time], has_slow ? 7 : absent_value()};
            check_add(fixture.check, side, &(Point){time, values, {time, time}});
        }
    }
    check_finish(fixture.check);
    assert_int_equal(fixture.run_count, 1);
    fixture_free(&fixture);
    return fixture.runs[0].verdict;
}

/* Measures whole runs of x alone. */
static double distance_of(const TwoRuns *runs)
{
    CheckFixture fixture;
    configure(&fixture, runs);
    RunRows rows;
    run_rows_init(&rows, fixture.check_config);
    rows.pins[0] = rows.pins[1] = runs->pins_ends;
    for (SkoroSide side = 0; side < 2; side++) {
        for (int time = 0; time <= END; time++)
            row_log_add(&rows.logs[side], time, &runs->values[side][time], ROW_WHOLE);
    }
    double distance = run_rows_distance(&rows, &(SkoroThresholdSearch){0}).high;
    run_rows_free(&rows);
    config_free(&fixture.config);
    return distance;
}

/* The signal rises by 10 in each second, on the system `lag` seconds later. */
static TwoRuns ramps(double lag)
{
    TwoRuns runs = {0};
    for (int time = 0; time <= END; time++) {
        runs.values[SKORO_REFERENCE][time] = 10.0 * time;
        runs.values[SKORO_SYSTEM][time] = 10.0 * (time - lag);
    }
    return runs;
}

/* Each side steps from one value to the other at its own time. */
static TwoRuns steps(double before, double after, int reference_time, int system_time)
{
    TwoRuns runs = {0};
    for (int time = 0; time <= END; time++) {
        runs.values[SKORO_REFERENCE][time] = time < reference_time ? before : after;
        runs.values[SKORO_SYSTEM][time] = time < system_time ? before : after;
    }
    return runs;
}

/* Puts an error on each sample of each side in turn. Just those in the span must be noticed. */
static void assert_notices_errors(TwoRuns runs, double error, Span span)
{
    assert_int_equal(verdict_of(&runs), VERDICT_CONFORMS);
    for (SkoroSide side = 0; side < 2; side++) {
        for (int time = 0; time <= END; time++) {
            TwoRuns faulty = runs;
            faulty.values[side][time] += error;
            if ((verdict_of(&faulty) != VERDICT_CONFORMS) != (span_clip(span, time) == time))
                fail_msg("an error in the %s at t=%d is misjudged", STREAM_NAMES[side], time);
        }
    }
}

static double state_named(const char *name)
{
    double value = NAN;
    assert_true(state_intern(text_of(name), &value));
    return value;
}

/* The other side is flat, so it explains nothing of the error at any threshold. */
TEST(a_gross_error_at_either_end_of_a_run_makes_it_incomplete_and_is_its_distance)
{
    for (SkoroSide side = 0; side < 2; side++) {
        for (int time = 0; time <= END; time += END) {
            TwoRuns runs = {0};
            runs.values[side][time] = GROSS;
            assert_int_equal(verdict_of(&runs), VERDICT_INCOMPLETE);
            assert_near(distance_of(&runs), GROSS, 0.01 * GROSS);
        }
    }
}

TEST(a_ramp_that_is_late_or_early_conforms_at_both_ends)
{
    for (int lag = -MAX_LAG; lag <= MAX_LAG; lag++) {
        TwoRuns runs = ramps(lag);
        assert_int_equal(verdict_of(&runs), VERDICT_CONFORMS);
        assert_true(distance_of(&runs) <= 1);
    }
}

TEST(no_sample_of_a_late_ramp_can_hide_a_gross_error)
{
    assert_notices_errors(ramps(MAX_LAG), 10 * GROSS, ALL_TIME);
    assert_notices_errors(ramps(MAX_LAG), -10 * GROSS, ALL_TIME);
}

TEST(a_step_that_the_system_has_no_time_to_follow_conforms_only_if_it_has_made_one_before)
{
    TwoRuns runs = steps(0, 50, END, END + 1);
    assert_int_equal(verdict_of(&runs), VERDICT_INCOMPLETE);
    runs.values[SKORO_REFERENCE][10] = runs.values[SKORO_SYSTEM][11] = 50;
    assert_int_equal(verdict_of(&runs), VERDICT_CONFORMS);
}

/* The first samples differ by 10 tolerances, and so do the last. */
TEST(pinned_ends_join_the_first_samples_and_the_last)
{
    TwoRuns runs = ramps(1);
    runs.pins_ends = true;
    assert_int_equal(verdict_of(&runs), VERDICT_VIOLATES);
    assert_near(distance_of(&runs), 10, 0.1);
}

TEST(pinned_ends_still_allow_a_lag_between_them)
{
    TwoRuns runs = steps(0, 50, 10, 10 + MAX_LAG);
    runs.pins_ends = true;
    assert_notices_errors(runs, GROSS, ALL_TIME);
}

TEST(a_window_of_any_length_has_no_blind_spot_and_ignores_what_is_outside)
{
    for (int length = 1; length <= 3 * MAX_LAG; length++) {
        TwoRuns runs = {.window = {10, 10 + length}};
        assert_notices_errors(runs, GROSS, runs.window);
    }
}

TEST(a_late_step_has_its_partner_outside_the_window)
{
    for (int time = 10 - MAX_LAG; time <= 20 + MAX_LAG; time++) {
        TwoRuns runs = steps(0, 50, time, time + MAX_LAG);
        runs.window = (Span){10, 20};
        assert_int_equal(verdict_of(&runs), VERDICT_CONFORMS);
    }
}

TEST(a_signal_is_checked_before_the_first_sample_of_a_slow_one_and_after_its_last)
{
    TwoRuns runs = ramps(1);
    runs.slow_period = 10;
    assert_notices_errors(runs, 10 * GROSS, ALL_TIME);
    runs.values[SKORO_SYSTEM][3] = GROSS;
    assert_int_equal(verdict_of(&runs), VERDICT_VIOLATES);
}

TEST(at_an_end_the_system_may_be_only_in_a_state_that_the_reference_has_had)
{
    TwoRuns runs = steps(state_named("IDLE"), state_named("RUN"), 10, 11);
    runs.values[SKORO_SYSTEM][END] = state_named("IDLE");
    assert_int_equal(verdict_of(&runs), VERDICT_CONFORMS);
    runs.values[SKORO_SYSTEM][END] = state_named("FAULT");
    assert_int_equal(verdict_of(&runs), VERDICT_INCOMPLETE);
}

TEST(at_an_end_the_reference_may_enter_a_new_state_only_if_the_system_ever_changes_state)
{
    TwoRuns changing = steps(state_named("IDLE"), state_named("RUN"), 10, 11),
            stuck = steps(state_named("IDLE"), state_named("STOP"), END, END + 1);
    changing.values[SKORO_REFERENCE][END] = state_named("STOP");
    assert_int_equal(verdict_of(&changing), VERDICT_CONFORMS);
    assert_int_equal(verdict_of(&stuck), VERDICT_INCOMPLETE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            a_gross_error_at_either_end_of_a_run_makes_it_incomplete_and_is_its_distance),
        cmocka_unit_test(a_ramp_that_is_late_or_early_conforms_at_both_ends),
        cmocka_unit_test(no_sample_of_a_late_ramp_can_hide_a_gross_error),
        cmocka_unit_test(
            a_step_that_the_system_has_no_time_to_follow_conforms_only_if_it_has_made_one_before),
        cmocka_unit_test(pinned_ends_join_the_first_samples_and_the_last),
        cmocka_unit_test(pinned_ends_still_allow_a_lag_between_them),
        cmocka_unit_test(a_window_of_any_length_has_no_blind_spot_and_ignores_what_is_outside),
        cmocka_unit_test(a_late_step_has_its_partner_outside_the_window),
        cmocka_unit_test(
            a_signal_is_checked_before_the_first_sample_of_a_slow_one_and_after_its_last),
        cmocka_unit_test(at_an_end_the_system_may_be_only_in_a_state_that_the_reference_has_had),
        cmocka_unit_test(
            at_an_end_the_reference_may_enter_a_new_state_only_if_the_system_ever_changes_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
