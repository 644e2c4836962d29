/* Copying a monitor's rows, at once or in slices while more rows arrive. */
#include "monitor/check/storage/snapshot.h"
#include "support/testing.h"

enum { HORIZON = 50, ROW_BYTES = 2 * sizeof(double) };

static const CheckConfig CONFIG = {.names.count = 1};

/* The two sides differ, but within the tolerance. */
static double value_at(SkoroSide side, double time)
{
    return side == SKORO_SYSTEM ? time + 0.5 : time;
}

static void push_rows(SkoroMonitor *monitor, int from, int until)
{
    for (int time = from; time <= until; time++) {
        for (SkoroSide side = 0; side < 2; side++) {
            SkoroVerdict verdict = SKORO_WAITING;
            assert_int_equal(
                skoro_monitor_push(monitor, side, time, &(double){value_at(side, time)}, &verdict),
                SKORO_OK);
        }
    }
}

/* The monitor has a row at each second from 0 to 40. */
static SkoroMonitor *create_monitor(void)
{
    static const SkoroSignal SIGNAL = {.tolerance = 1};
    SkoroOptions options = skoro_default_options();
    options.signals = &SIGNAL;
    options.signal_count = 1;
    options.time_tolerance = 1;
    options.horizon = HORIZON;
    SkoroMonitor *monitor = NULL;
    assert_int_equal(skoro_monitor_create(&options, &monitor), SKORO_OK);
    push_rows(monitor, 0, 40);
    return monitor;
}

static void assert_has_rows(const Snapshot *snapshot, size_t from, size_t until)
{
    for (SkoroSide side = 0; side < 2; side++) {
        const Trace *trace = &snapshot->traces[side];
        assert_int_equal(trace->count, until - from + 1);
        for (size_t row = 0; row < trace->count; row++) {
            assert_near(trace->times[row], (double)(from + row), 0);
            assert_near(*trace_row(trace, row), value_at(side, trace->times[row]), 0);
        }
    }
}

TEST(a_snapshot_has_the_rows_of_its_span_and_the_next_one_at_each_end)
{
    SkoroMonitor *monitor = create_monitor();
    Snapshot snapshot = {0};
    snapshot_begin(&snapshot, &CONFIG, "rig7", 1000, monitor, (Span){10.5, 19.5});
    assert_true(snapshot_fill(&snapshot, monitor, SIZE_MAX));
    assert_true(snapshot_is_filled(&snapshot));
    assert_has_rows(&snapshot, 10, 20);
    assert_string_equal(snapshot.rig, "rig7");
    snapshot_free(&snapshot);
    skoro_monitor_destroy(monitor);
}

TEST(slices_add_up_to_the_rows_that_were_there_when_the_snapshot_began)
{
    for (size_t rows = 0; rows < 8; rows++) {
        SkoroMonitor *monitor = create_monitor();
        Snapshot snapshot = {0};
        snapshot_begin(&snapshot, &CONFIG, NULL, 0, monitor, ALL_TIME);
        for (int time = 41; !snapshot_is_filled(&snapshot); time++) {
            size_t before = snapshot.traces[0].count;
            assert_true(snapshot_fill(&snapshot, monitor, rows * ROW_BYTES));
            assert_in_range(snapshot.traces[0].count - before, 1, rows + 1);
            push_rows(monitor, time, time);
        }
        assert_has_rows(&snapshot, 0, 40);
        snapshot_free(&snapshot);
        skoro_monitor_destroy(monitor);
    }
}

TEST(filling_fails_once_the_rows_have_left_the_horizon)
{
    SkoroMonitor *monitor = create_monitor();
    Snapshot snapshot = {0};
    snapshot_begin(&snapshot, &CONFIG, NULL, 0, monitor, ALL_TIME);
    assert_true(snapshot_fill(&snapshot, monitor, ROW_BYTES));
    push_rows(monitor, 41, 100 * HORIZON);
    assert_false(snapshot_fill(&snapshot, monitor, SIZE_MAX));
    assert_false(snapshot_is_filled(&snapshot));
    snapshot_free(&snapshot);
    skoro_monitor_destroy(monitor);
}

TEST(rows_that_come_after_a_side_was_forgotten_are_not_taken_for_the_old_ones)
{
    SkoroMonitor *monitor = create_monitor();
    Snapshot snapshot = {0};
    snapshot_begin(&snapshot, &CONFIG, NULL, 0, monitor, ALL_TIME);
    skoro_monitor_forget(monitor, SKORO_REFERENCE);
    skoro_monitor_forget(monitor, SKORO_SYSTEM);
    push_rows(monitor, 0, 40);
    assert_false(snapshot_fill(&snapshot, monitor, SIZE_MAX));

    snapshot_begin(&snapshot, &CONFIG, NULL, 0, monitor, ALL_TIME);
    assert_true(snapshot_fill(&snapshot, monitor, SIZE_MAX));
    assert_has_rows(&snapshot, 0, 40);
    snapshot_free(&snapshot);
    skoro_monitor_destroy(monitor);
}

TEST(a_copy_of_a_part_outlives_its_original)
{
    SkoroMonitor *monitor = create_monitor();
    Snapshot whole = {0}, part = {0};
    snapshot_begin(&whole, &CONFIG, NULL, 1000, monitor, ALL_TIME);
    snapshot_fill(&whole, monitor, SIZE_MAX);
    uncompared_spans_add(&whole.uncompared, (UncomparedSpan){{1, 2}, true});
    uncompared_spans_add(&whole.uncompared, (UncomparedSpan){{7, 12}, false});
    snapshot_copy(&part, &whole, 5.5, 8.5);
    snapshot_free(&whole);
    assert_has_rows(&part, 5, 9);
    assert_near(part.epoch, 1000, 0);
    assert_int_equal(part.uncompared.count, 1);
    assert_false(part.uncompared.items[0].is_lost);
    snapshot_free(&part);
    skoro_monitor_destroy(monitor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_snapshot_has_the_rows_of_its_span_and_the_next_one_at_each_end),
        cmocka_unit_test(slices_add_up_to_the_rows_that_were_there_when_the_snapshot_began),
        cmocka_unit_test(filling_fails_once_the_rows_have_left_the_horizon),
        cmocka_unit_test(rows_that_come_after_a_side_was_forgotten_are_not_taken_for_the_old_ones),
        cmocka_unit_test(a_copy_of_a_part_outlives_its_original),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
