/* Which rows the gate passes as wanted, and which as context. The one signal is ten times the time,
 * it has a row at each second, and the time tolerance is 2 s. */
#include "adapters/base/buffer.h"
#include "check_fixture.h"
#include "monitor/check/signals/gate.h"

/* Each row is noted as its time and a letter for its kind, with a * if it has no values. */
typedef struct {
    Buffer rows;
    double excluded; /* seconds */
} Passed;

static void note_row(void *context, double time, const double *values, RowKind kind)
{
    static const char LETTERS[] = {[ROW_WHOLE] = 'W',
                                   [ROW_PARTIAL] = 'P',
                                   [ROW_BLANK] = 'B',
                                   [ROW_UNSURE] = '?',
                                   [ROW_CONTEXT] = 'c'};
    Buffer *rows = &((Passed *)context)->rows;
    if (kind == ROW_UNWANTED)
        return;
    if (values)
        assert_near(values[0], 10 * time, 1e-12);
    buffer_print(rows, "%s%g%c%s", rows->size > 0 ? " " : "", time, LETTERS[kind],
                 values ? "" : "*");
}

static void note_exclusion(void *passed, Span span)
{
    ((Passed *)passed)->excluded += span.until - span.from;
}

typedef struct {
    /* For each second: 1 or 0, a ? where it is only presumed to hold, or a - where it
     * is unknown. */
    const char *conditions;
    Span bounds;
    double settle;
    int lead_in; /* the rows before the trigger at time 0 */
    bool follows_loss;
} GateInput;

static void assert_passes(GateInput input, const char *rows, double excluded)
{
    CheckFixture fixture;
    fixture_configure(&fixture);
    Passed passed = {0};
    Gate *gate = gate_create(
        &(GateSetup){fixture.check_config, input.settle, 16, note_row, note_exclusion, &passed});
    gate_begin(gate, input.bounds, input.follows_loss);
    for (int time = -input.lead_in; time < 0; time++)
        gate_take_context(gate, time, (double[]){10.0 * time});
    for (int time = 0; input.conditions[time]; time++) {
        char condition = input.conditions[time];
        gate_take(gate, time, (double[]){10.0 * time}, ROW_WHOLE,
                  strchr("01", condition) ? (double)(condition - '0') : NAN, condition == '?');
        assert_int_equal(gate_is_over(gate), time > input.bounds.until);
    }
    assert_string_equal(buffer_text(&passed.rows), rows);
    assert_near(passed.excluded, excluded, 1e-12);
    gate_destroy(gate);
    buffer_free(&passed.rows);
    config_free(&fixture.config);
}

TEST(with_nothing_excluded_every_row_is_wanted)
{
    assert_passes((GateInput){"111", .bounds = ALL_TIME}, "0W 1W 2W", 0);
}

TEST(the_context_of_a_window_reaches_just_beyond_the_time_tolerance)
{
    assert_passes((GateInput){"0000000011000000", .bounds = ALL_TIME},
                  "0c* 4c 5c 6c 7c 8W 9W 10c 11c 12c", 14);
}

TEST(a_row_between_two_near_windows_is_context_only_once)
{
    assert_passes((GateInput){"100001", .bounds = ALL_TIME}, "0W 1c 2c 3c 4c 5W", 5);
}

TEST(a_row_with_no_values_stands_for_the_time_between_two_far_windows)
{
    assert_passes((GateInput){"1000000000001", .bounds = ALL_TIME},
                  "0W 1c 2c 3c 4c* 8c 9c 10c 11c 12W", 12);
}

TEST(from_and_until_get_rows_on_the_line_between_two_samples)
{
    assert_passes((GateInput){"1111111111", .bounds = {1.5, 3.25}},
                  "0c* 0c 1c 1.5W 2W 3W 3.25W 4c 5c 6c", 0);
}

TEST(the_rows_while_a_condition_settles_are_context)
{
    assert_passes((GateInput){"01111", ALL_TIME, .settle = 1.5}, "0c* 0c 1c 2c 2.5W 3W 4W", 2.5);
}

TEST(the_rows_just_before_a_trigger_are_context)
{
    assert_passes((GateInput){"11", ALL_TIME, .lead_in = 9}, "-9c* -4c -3c -2c -1c 0W 1W", 0);
}

TEST(the_wait_for_settle_after_a_loss_is_unsure_and_not_excluded)
{
    assert_passes((GateInput){"1111", ALL_TIME, .settle = 2, .follows_loss = true}, "0? 1? 2W 3W",
                  0);
}

TEST(a_row_with_an_unknown_condition_passes_only_if_that_is_presumed_to_hold)
{
    assert_passes((GateInput){"?1-1", .bounds = ALL_TIME}, "0? 1W 3W", 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_nothing_excluded_every_row_is_wanted),
        cmocka_unit_test(the_context_of_a_window_reaches_just_beyond_the_time_tolerance),
        cmocka_unit_test(a_row_between_two_near_windows_is_context_only_once),
        cmocka_unit_test(a_row_with_no_values_stands_for_the_time_between_two_far_windows),
        cmocka_unit_test(from_and_until_get_rows_on_the_line_between_two_samples),
        cmocka_unit_test(the_rows_while_a_condition_settles_are_context),
        cmocka_unit_test(the_rows_just_before_a_trigger_are_context),
        cmocka_unit_test(the_wait_for_settle_after_a_loss_is_unsure_and_not_excluded),
        cmocka_unit_test(a_row_with_an_unknown_condition_passes_only_if_that_is_presumed_to_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
