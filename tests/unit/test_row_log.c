/* How a log keeps, finds and drops the rows of one signal. */
#include "check_fixture.h"
#include "monitor/check/storage/row_log.h"

typedef struct {
    CheckFixture fixture;
    RowLog log;
} LogFixture;

static RowLog *begin_log(LogFixture *own, double wrap)
{
    fixture_configure(&own->fixture);
    own->fixture.check_config->signals[0].wrap = wrap;
    row_log_init(&own->log, own->fixture.check_config);
    return &own->log;
}

static void end_log(LogFixture *own)
{
    row_log_free(&own->log);
    config_free(&own->fixture.config);
}

/* Adds a whole row at each second, whose value is ten times its time. */
static void add_seconds(RowLog *log, int from, int until)
{
    for (int time = from; time <= until; time++)
        row_log_add(log, time, (double[]){10.0 * time}, ROW_WHOLE);
}

static void assert_seconds(const RowLog *log, int from, int until)
{
    assert_int_equal(log->rows.count, until - from + 1);
    for (size_t row = 0; row < log->rows.count; row++) {
        assert_near(log->rows.times[row], from + (double)row, 0);
        assert_near(*trace_row(&log->rows, row), 10 * log->rows.times[row], 0);
        assert_int_equal(log->kinds[row], ROW_WHOLE);
    }
}

TEST(a_blank_stretch_keeps_only_its_ends_and_an_unwanted_row_is_not_logged)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 0);
    row_log_break(log);
    add_seconds(log, 1, 1);
    row_log_break(log);
    row_log_break(log);
    assert_int_equal(log->rows.count, 2);
    for (int time = 2; time <= 4; time++)
        row_log_add(log, time, NULL, ROW_BLANK);
    row_log_add(log, 5, NULL, ROW_UNWANTED);
    assert_int_equal(log->rows.count, 3);
    assert_true(log->kinds[1] == ROW_BLANK && log->kinds[2] == ROW_BLANK);
    assert_true(log->rows.times[1] == 1 && row_log_last_time(log) == 4);
    assert_true(isnan(*trace_row(&log->rows, 1)));
    end_log(&own);
}

TEST(an_angle_is_unwrapped_even_across_a_blank)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 360);
    row_log_add(log, 0, (double[]){170}, ROW_WHOLE);
    row_log_add(log, 1, NULL, ROW_BLANK);
    row_log_add(log, 2, (double[]){-170}, ROW_WHOLE);
    assert_near(*trace_row(&log->rows, 2), 190, 0);
    end_log(&own);
}

TEST(a_clock_that_is_set_back_starts_the_log_afresh_but_rounding_does_not)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 0);
    add_seconds(log, 0, 9);
    row_log_add(log, nextafter(9, 0), NULL, ROW_CONTEXT);
    assert_int_equal(log->rows.count, 11);
    assert_near(row_log_last_time(log), 9, 0);
    add_seconds(log, 2, 3);
    assert_seconds(log, 2, 3);
    assert_int_equal(log->dropped, 11);
    end_log(&own);
}

TEST(a_search_finds_both_ends_of_a_jump)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 0);
    add_seconds(log, 0, 2);
    add_seconds(log, 2, 4);
    assert_int_equal(row_log_find(log, 2), 2);
    assert_int_equal(row_log_find_after(log, 2), 4);
    assert_int_equal(row_log_find(log, 4.5), 6);
    RowIndices jump = row_log_covering(log, (Span){2, 2}), all = row_log_covering(log, ALL_TIME);
    assert_true(jump.first == 1 && jump.end == 5);
    assert_true(all.first == 0 && all.end == 6);
    end_log(&own);
}

TEST(copying_and_dropping_keep_the_rows_next_to_a_time)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 0), copy;
    add_seconds(log, 0, 9);
    row_log_init(&copy, log->config);
    row_log_copy(&copy, log, (Span){2.5, 4.5});
    assert_seconds(&copy, 2, 5);
    row_log_drop_before(log, 6.5);
    assert_seconds(log, 6, 9);
    assert_int_equal(log->dropped, 6);
    row_log_free(&copy);
    end_log(&own);
}

TEST(no_row_is_pulled_twice_even_after_clearing)
{
    LogFixture own;
    RowLog *log = begin_log(&own, 0);
    SkoroOptions options = check_config_options(log->config);
    SkoroMonitor *monitor = NULL;
    assert_int_equal(skoro_monitor_create(&options, &monitor), SKORO_OK);
    for (int time = 0; time <= 9; time++) {
        SkoroVerdict verdict = SKORO_WAITING;
        assert_int_equal(
            skoro_monitor_push(monitor, SKORO_SYSTEM, time, (double[]){10.0 * time}, &verdict),
            SKORO_OK);
    }
    row_log_pull(log, monitor, SKORO_SYSTEM, (Span){0, 2.5});
    row_log_pull(log, monitor, SKORO_SYSTEM, (Span){0, 5.5});
    assert_seconds(log, 0, 6);
    row_log_clear(log);
    row_log_pull(log, monitor, SKORO_SYSTEM, ALL_TIME);
    assert_seconds(log, 7, 9);
    skoro_monitor_destroy(monitor);
    end_log(&own);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_blank_stretch_keeps_only_its_ends_and_an_unwanted_row_is_not_logged),
        cmocka_unit_test(an_angle_is_unwrapped_even_across_a_blank),
        cmocka_unit_test(a_clock_that_is_set_back_starts_the_log_afresh_but_rounding_does_not),
        cmocka_unit_test(a_search_finds_both_ends_of_a_jump),
        cmocka_unit_test(copying_and_dropping_keep_the_rows_next_to_a_time),
        cmocka_unit_test(no_row_is_pulled_twice_even_after_clearing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
