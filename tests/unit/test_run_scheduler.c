/* Which runs are compared with each other, and which verdict each run gets. */
#include "check_fixture.h"

/* A run from 0 to 20 s. Runs with different values violate, so a verdict shows a wrong pairing. */
static void send_run(CheckFixture *fixture, SkoroSide side, int label, double value)
{
    fixture_begin_run(fixture, side, label);
    fixture_send(fixture, side, 0, 20, value);
}

/* A number of 0 means that the side has no such run. */
static void assert_run(const ReportedRun *run, uint64_t reference, uint64_t system, Verdict verdict)
{
    assert_int_equal(run->numbers[SKORO_REFERENCE], reference);
    assert_int_equal(run->numbers[SKORO_SYSTEM], system);
    assert_int_equal(run->verdict, verdict);
}

TEST(unnamed_runs_pair_in_their_order_whichever_side_comes_first)
{
    static const double VALUES[2][3] = {{10, 20, 30}, {10, 25, 30}};
    for (SkoroSide first = 0; first < 2; first++) {
        CheckFixture fixture;
        fixture_init(&fixture);
        for (size_t run = 0; run < 3; run++)
            send_run(&fixture, first, 0, VALUES[first][run]);
        for (size_t run = 0; run < 3; run++)
            send_run(&fixture, !first, 0, VALUES[!first][run]);
        check_finish(fixture.check);
        assert_int_equal(fixture.run_count, 3);
        assert_run(&fixture.runs[0], 1, 1, VERDICT_CONFORMS);
        assert_run(&fixture.runs[1], 2, 2, VERDICT_VIOLATES);
        assert_run(&fixture.runs[2], 3, 3, VERDICT_CONFORMS);
        fixture_free(&fixture);
    }
}

TEST(named_runs_pair_by_name_and_a_run_that_one_side_skips_is_incomplete)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    for (int label = 1; label <= 3; label++)
        send_run(&fixture, SKORO_SYSTEM, label, 10 * label);
    send_run(&fixture, SKORO_REFERENCE, 1, 10);
    send_run(&fixture, SKORO_REFERENCE, 3, 30);
    check_finish(fixture.check);
    assert_int_equal(fixture.run_count, 3);
    assert_run(&fixture.runs[0], 1, 1, VERDICT_CONFORMS);
    assert_run(&fixture.runs[1], 0, 2, VERDICT_INCOMPLETE);
    assert_run(&fixture.runs[2], 2, 3, VERDICT_CONFORMS);
    assert_near(check_status(fixture.check).coverage.lost, 20, 1e-9);
    fixture_free(&fixture);
}

TEST(a_reference_run_before_the_first_pair_gets_a_verdict_only_if_the_rules_ask)
{
    for (size_t is_asked = 0; is_asked < 2; is_asked++) {
        CheckFixture fixture;
        fixture_configure(&fixture);
        fixture.rules.reports_every_run = is_asked;
        fixture_start(&fixture);
        send_run(&fixture, SKORO_REFERENCE, 1, 10);
        send_run(&fixture, SKORO_REFERENCE, 2, 20);
        send_run(&fixture, SKORO_SYSTEM, 2, 20);
        check_finish(fixture.check);
        assert_int_equal(fixture.run_count, 1 + is_asked);
        if (is_asked)
            assert_run(&fixture.runs[0], 1, 0, VERDICT_INCOMPLETE);
        assert_run(&fixture.runs[is_asked], 2, 1, VERDICT_CONFORMS);
        fixture_free(&fixture);
    }
}

TEST(the_tail_of_a_run_that_was_joined_late_does_not_shift_the_pairing)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    fixture_begin_run(&fixture, SKORO_SYSTEM, 0);
    fixture_send(&fixture, SKORO_SYSTEM, 18, 20, 10);
    send_run(&fixture, SKORO_SYSTEM, 0, 20);
    send_run(&fixture, SKORO_REFERENCE, 0, 20);
    check_finish(fixture.check);
    assert_int_equal(fixture.run_count, 2);
    assert_run(&fixture.runs[0], 0, 1, VERDICT_INCOMPLETE);
    assert_run(&fixture.runs[1], 1, 2, VERDICT_CONFORMS);
    fixture_free(&fixture);
}

TEST(a_pair_gets_its_verdict_only_when_both_sides_have_begun_the_next_run)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    send_run(&fixture, SKORO_REFERENCE, 0, 10);
    send_run(&fixture, SKORO_SYSTEM, 0, 10);
    send_run(&fixture, SKORO_SYSTEM, 0, 20);
    assert_int_equal(fixture.run_count, 0);
    send_run(&fixture, SKORO_REFERENCE, 0, 20);
    assert_int_equal(fixture.run_count, 1);
    fixture_free(&fixture);
}

TEST(a_run_that_is_cut_short_is_incomplete_and_alarms_only_if_the_rules_ask_for_that)
{
    for (unsigned alarms = 0; alarms < 2; alarms++) {
        CheckFixture fixture;
        fixture_configure(&fixture);
        fixture.rules.alarms_on_incomplete_run = alarms;
        fixture_start(&fixture);
        send_run(&fixture, SKORO_REFERENCE, 0, 10);
        fixture_begin_run(&fixture, SKORO_SYSTEM, 0);
        fixture_send(&fixture, SKORO_SYSTEM, 0, 12, 10);
        for (SkoroSide side = 0; side < 2; side++)
            send_run(&fixture, side, 0, 20);
        assert_run(&fixture.runs[0], 1, 1, VERDICT_INCOMPLETE);
        assert_int_equal(fixture.raised[REASON_GAP], alarms);
        fixture_free(&fixture);
    }
}

TEST(a_side_that_is_too_many_runs_ahead_loses_its_oldest_with_an_alarm)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    /* A side may hold 32 runs, and one more for each 32 of the 1024 rows in its buffer. */
    for (int run = 1; run <= 64; run++) {
        fixture_begin_run(&fixture, SKORO_SYSTEM, 0);
        fixture_send(&fixture, SKORO_SYSTEM, 0, 1, 10);
    }
    assert_int_equal(fixture.run_count, 0);
    fixture_begin_run(&fixture, SKORO_SYSTEM, 0);
    assert_int_equal(fixture.run_count, 1);
    assert_run(&fixture.runs[0], 0, 1, VERDICT_INCOMPLETE);
    assert_int_equal(fixture.raised[REASON_OVERRUN], 1);
    fixture_free(&fixture);
}

TEST(bad_data_that_lasts_is_one_alarm_and_one_reason)
{
    CheckFixture fixture;
    fixture_init(&fixture);
    send_run(&fixture, SKORO_REFERENCE, 0, 10);
    fixture_begin_run(&fixture, SKORO_SYSTEM, 0);
    fixture_send(&fixture, SKORO_SYSTEM, 0, 5, 10);
    fixture_send(&fixture, SKORO_SYSTEM, 6, 14, INFINITY);
    fixture_send(&fixture, SKORO_SYSTEM, 15, 20, 10);
    check_finish(fixture.check);
    assert_run(&fixture.runs[0], 1, 1, VERDICT_INCOMPLETE);
    assert_int_equal(fixture.runs[0].reason_count, 1);
    assert_int_equal(fixture.raised[REASON_BAD_DATA], 1);
    fixture_free(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unnamed_runs_pair_in_their_order_whichever_side_comes_first),
        cmocka_unit_test(named_runs_pair_by_name_and_a_run_that_one_side_skips_is_incomplete),
        cmocka_unit_test(
            a_reference_run_before_the_first_pair_gets_a_verdict_only_if_the_rules_ask),
        cmocka_unit_test(the_tail_of_a_run_that_was_joined_late_does_not_shift_the_pairing),
        cmocka_unit_test(a_pair_gets_its_verdict_only_when_both_sides_have_begun_the_next_run),
        cmocka_unit_test(
            a_run_that_is_cut_short_is_incomplete_and_alarms_only_if_the_rules_ask_for_that),
        cmocka_unit_test(a_side_that_is_too_many_runs_ahead_loses_its_oldest_with_an_alarm),
        cmocka_unit_test(bad_data_that_lasts_is_one_alarm_and_one_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
