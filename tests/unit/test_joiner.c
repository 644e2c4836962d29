/* How the joiner makes rows of two signals, a and b, whose samples come at different times. */
#include "monitor/check/signals/joiner.h"
#include "support/testing.h"

enum { A, B, SIGNALS };
enum { MAX_ROWS = 32, LIMIT = 4 };

typedef struct {
    double time, a, b; /* a signal that has no value is NaN */
} Row;

typedef struct {
    Row items[MAX_ROWS];
    size_t count;
    Dropout dropout; /* the last that was reported */
    size_t dropout_count;
} Rows;

static void record_row(void *context, double time, const double *values, RowKind kind)
{
    static const RowKind KINDS[] = {ROW_WHOLE, ROW_PARTIAL, ROW_BLANK};
    Rows *rows = context;
    assert_true(rows->count < MAX_ROWS);
    assert_int_equal(kind, KINDS[(isnan(values[A]) != 0) + (isnan(values[B]) != 0)]);
    rows->items[rows->count++] = (Row){time, values[A], values[B]};
}

static void record_dropout(void *context, const Dropout *dropout)
{
    Rows *rows = context;
    rows->dropout = *dropout;
    rows->dropout_count++;
}

static Joiner *create_with(Rows *rows, JoinedSignal b, const Validity *validity)
{
    return joiner_create(&(JoinerSetup){.signals = SIGNALS,
                                        .traits = (JoinedSignal[]){{0}, b},
                                        .limit = LIMIT,
                                        .validity = validity,
                                        .dropout_limits = {.max_gap = NAN},
                                        .emit = record_row,
                                        .report_dropout = record_dropout,
                                        .context = rows});
}

static Joiner *create(Rows *rows, bool is_b_on_change)
{
    return create_with(rows, (JoinedSignal){.is_on_change = is_b_on_change}, NULL);
}

/* A point with one signal. It promises nothing about the points that follow. */
static bool add(Joiner *joiner, size_t signal, double time, double value)
{
    double values[SIGNALS] = {absent_value(), absent_value()};
    values[signal] = value;
    return joiner_add(joiner, &(Point){time, values, {-INFINITY, -INFINITY}}, false);
}

static void add_both(Joiner *joiner, double time, double a, double b)
{
    joiner_add(joiner, &(Point){time, (double[]){a, b}, {time, time}}, !isnan(a + b));
}

static bool is_same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static void assert_rows(const Rows *rows, const Row *expected, size_t count)
{
    assert_int_equal(rows->count, count);
    for (size_t k = 0; k < count; k++) {
        Row row = rows->items[k];
        if (row.time != expected[k].time || !is_same(row.a, expected[k].a) ||
            !is_same(row.b, expected[k].b))
            fail_msg("row %zu is {%g, %g, %g}", k, row.time, row.a, row.b);
    }
}

TEST(a_point_with_every_signal_is_a_row_at_once)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 1, 2);
    assert_int_equal(rows.count, 1);
    add_both(joiner, 1, 3, 4);
    assert_rows(&rows, (Row[]){{0, 1, 2}, {1, 3, 4}}, 2);
    joiner_destroy(joiner);
}

TEST(a_row_waits_for_the_slower_signal_and_interpolates_it)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 0, 100);
    add(joiner, A, 1, 7);
    add(joiner, A, 4, 8);
    assert_int_equal(rows.count, 1);
    add(joiner, B, 4, 140);
    assert_rows(&rows, (Row[]){{0, 0, 100}, {1, 7, 110}, {4, 8, 140}}, 3);
    SignalPresence presence[SIGNALS];
    joiner_drain(joiner, presence);
    assert_near(presence[A].longest_step, 3, 0);
    assert_near(presence[B].longest_step, 4, 0);
    joiner_destroy(joiner);
}

TEST(the_order_in_which_the_signals_arrive_leaves_no_trace)
{
    static const double TIMES[SIGNALS][3] = {{0, 1, 4}, {0, 2, 4}},
                        VALUES[SIGNALS][3] = {{0, 3, 6}, {10, 20, 0}};
    /* Bit k of `order` is the signal that the k-th point carries. Each signal has three. */
    for (unsigned order = 0; order < 64; order++) {
        if (__builtin_popcount(order) != 3)
            continue;
        Rows rows = {0};
        Joiner *joiner = create(&rows, false);
        size_t sent[SIGNALS] = {0, 0};
        for (unsigned k = 0; k < 6; k++) {
            size_t signal = order >> k & 1U, next = sent[signal]++ % 3;
            add(joiner, signal, TIMES[signal][next], VALUES[signal][next]);
        }
        assert_rows(&rows, (Row[]){{0, 0, 10}, {1, 3, 15}, {2, 4, 20}, {4, 6, 0}}, 4);
        joiner_destroy(joiner);
    }
}

TEST(a_row_before_the_first_sample_of_a_signal_lacks_it)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add(joiner, A, 0, 1);
    add_both(joiner, 1, 2, 3);
    assert_rows(&rows, (Row[]){{0, 1, NAN}, {1, 2, 3}}, 2);
    joiner_destroy(joiner);
}

TEST(a_nan_leaves_its_signal_unknown_from_the_sample_before_to_the_one_after)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 0, 0);
    add(joiner, A, 1, 1);
    add_both(joiner, 2, 2, NAN);
    add(joiner, A, 3, 3);
    add_both(joiner, 4, 4, 4);
    assert_rows(&rows, (Row[]){{0, 0, 0}, {1, 1, NAN}, {2, 2, NAN}, {3, 3, NAN}, {4, 4, 4}}, 5);
    joiner_destroy(joiner);
}

TEST(a_signal_is_not_interpolated_across_its_gap)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 0, 0);
    add(joiner, A, 1, 1);
    joiner_cut(joiner, B, 0, 2);
    add_both(joiner, 2, 2, 2);
    /* The first partial row ends b's line from the row at 0. */
    assert_rows(&rows, (Row[]){{0, 0, 0}, {0, 0, NAN}, {1, 1, NAN}, {2, 2, 2}}, 4);
    joiner_destroy(joiner);
}

TEST(a_signal_sent_on_change_holds_until_the_watermark_and_changes_by_a_jump)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, true);
    add(joiner, A, 0, 0);
    add(joiner, B, 0, 5);
    add(joiner, A, 2, 20);
    add(joiner, B, 1, 9);
    /* Another change of b may still come between 1 and 2. */
    assert_rows(&rows, (Row[]){{0, 0, 5}, {1, 10, 5}, {1, 10, 9}}, 3);
    joiner_set_watermark(joiner, (Watermark){2, 2});
    assert_rows(&rows, (Row[]){{0, 0, 5}, {1, 10, 5}, {1, 10, 9}, {2, 20, 9}}, 4);
    joiner_destroy(joiner);
}

/* A trigger moves the changes before it to time 0, and the last of them may arrive after it. */
TEST(the_first_row_has_only_the_last_change_at_its_time)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, true);
    add(joiner, B, 0, 5);
    add(joiner, A, 0, 0);
    add(joiner, B, 0, 9);
    joiner_set_watermark(joiner, (Watermark){1, 1});
    assert_rows(&rows, (Row[]){{0, 0, 9}}, 1);
    joiner_destroy(joiner);
}

TEST(only_a_signal_sent_on_change_keeps_its_value_for_the_next_run)
{
    for (int is_on_change = 0; is_on_change < 2; is_on_change++) {
        Rows rows = {0};
        Joiner *joiner = create(&rows, is_on_change);
        add_both(joiner, 7, 1, 5);
        joiner_drain(joiner, NULL);
        joiner_reset(joiner);
        rows.count = 0;
        add(joiner, A, 0, 2);
        add_both(joiner, 1, 3, 5);
        assert_true(rows.count > 0 && rows.items[0].time == 0);
        assert_true(is_same(rows.items[0].b, is_on_change ? 5 : NAN));
        joiner_destroy(joiner);
    }
}

TEST(rows_that_wait_for_a_missing_signal_go_without_it_when_the_wait_is_ended)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add(joiner, A, 0, 1);
    add(joiner, A, 1, 2);
    assert_int_equal(rows.count, 0);
    joiner_stop_waiting(joiner, B, 1);
    assert_rows(&rows, (Row[]){{0, 1, NAN}, {1, 2, NAN}}, 2);
    joiner_destroy(joiner);
}

TEST(draining_emits_the_samples_after_the_last_of_a_slower_signal)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 1, 5);
    add(joiner, A, 1, 2);
    add(joiner, A, 2, 3);
    SignalPresence presence[SIGNALS];
    joiner_drain(joiner, presence);
    assert_rows(&rows, (Row[]){{0, 1, 5}, {0, 1, NAN}, {1, 2, NAN}, {2, 3, NAN}}, 4);
    assert_near(presence[A].span.until, 2, 0);
    assert_near(presence[B].span.until, 0, 0);
    joiner_destroy(joiner);
}

TEST(a_line_that_draining_has_broken_is_reported_if_its_signal_goes_on)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add_both(joiner, 0, 0, 10);
    add_both(joiner, 1, 0, 10);
    add(joiner, A, 5, 7);
    joiner_drain(joiner, NULL);
    assert_int_equal(rows.dropout_count, 0);
    add_both(joiner, 6, 8, 20);
    assert_int_equal(rows.dropout_count, 1);
    assert_true(rows.dropout.kind == DROPOUT_LATE && rows.dropout.signal == B);
    assert_true(rows.dropout.span.from == 1 && rows.dropout.span.until == 6);
    joiner_destroy(joiner);
}

TEST(draining_holds_a_last_value_until_the_next_was_due)
{
    Rows rows = {0};
    Joiner *joiner = joiner_create(
        &(JoinerSetup){SIGNALS, (JoinedSignal[]){{0}, {0}}, .holds = true, .limit = LIMIT,
                       .dropout_limits = {.max_gap = NAN}, .emit = record_row, .context = &rows});
    add_both(joiner, 0, 0, 10);
    add_both(joiner, 1, 0, 10);
    add(joiner, A, 1.999, 7);
    joiner_drain(joiner, NULL);
    assert_rows(&rows, (Row[]){{0, 0, 10}, {1, 0, 10}, {1.999, 7, 10}}, 3);
    joiner_destroy(joiner);
}

TEST(a_discrete_signal_keeps_its_value_until_its_next_sample)
{
    Rows rows = {0};
    Joiner *joiner = create_with(&rows, (JoinedSignal){.is_discrete = true}, NULL);
    add_both(joiner, 0, 0, 1);
    add(joiner, A, 1, 1);
    add_both(joiner, 2, 2, 3);
    assert_rows(&rows, (Row[]){{0, 0, 1}, {1, 1, 1}, {2, 2, 3}}, 3);
    joiner_destroy(joiner);
}

TEST(no_line_carries_an_invalid_sample_into_valid_time)
{
    Validity validity = {.has_condition = true, .invalid.spans.limit = LIMIT};
    validity_begin(&validity);
    for (int time = 0; time <= 6; time++)
        validity_add(&validity, time, time != 3);
    Rows rows = {0};
    Joiner *joiner = create_with(&rows, (JoinedSignal){0}, &validity);
    add_both(joiner, 0, 0, 0);
    add(joiner, A, 1, 1);
    add_both(joiner, 3, 3, 999);
    add(joiner, A, 5, 5);
    add_both(joiner, 6, 6, 0);
    assert_rows(&rows, (Row[]){{0, 0, 0}, {1, 1, NAN}, {3, 3, 999}, {5, 5, NAN}, {6, 6, 0}}, 5);
    joiner_destroy(joiner);
    validity_free(&validity);
}

TEST(no_line_is_drawn_across_a_dropout)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    for (int time = 0; time <= 12; time++)
        add_both(joiner, time, 1, 2);
    rows.count = 0;
    add_both(joiner, 40, 3, 4);
    /* Only the next sample tells a dropout from a slower rate. */
    assert_int_equal(rows.count, 0);
    add_both(joiner, 41, 5, 6);
    assert_rows(&rows, (Row[]){{12, NAN, NAN}, {40, 3, 4}, {41, 5, 6}}, 3);
    assert_int_equal(rows.dropout_count, SIGNALS);
    assert_int_equal(rows.dropout.kind, DROPOUT_CERTAIN);
    assert_true(rows.dropout.span.from == 12 && rows.dropout.span.until == 40);
    joiner_destroy(joiner);
}

TEST(samples_beyond_the_limit_are_dropped_and_leave_a_blank)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    for (int time = 0; time < LIMIT; time++)
        assert_true(add(joiner, A, time, 1));
    assert_false(add(joiner, A, LIMIT, 1));
    add_both(joiner, LIMIT + 1, 2, 3);
    assert_rows(&rows, (Row[]){{LIMIT, NAN, NAN}, {LIMIT + 1, 2, 3}}, 2);
    joiner_destroy(joiner);
}

TEST(an_angle_is_interpolated_the_short_way_round)
{
    assert_near(signal_blend(&(SkoroSignal){.wrap = 360}, 350, 10, 0.25), 355, 0);
    assert_near(signal_blend(&(SkoroSignal){0}, 350, 10, 0.25), 265, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_with_every_signal_is_a_row_at_once),
        cmocka_unit_test(a_row_waits_for_the_slower_signal_and_interpolates_it),
        cmocka_unit_test(the_order_in_which_the_signals_arrive_leaves_no_trace),
        cmocka_unit_test(a_row_before_the_first_sample_of_a_signal_lacks_it),
        cmocka_unit_test(a_nan_leaves_its_signal_unknown_from_the_sample_before_to_the_one_after),
        cmocka_unit_test(a_signal_is_not_interpolated_across_its_gap),
        cmocka_unit_test(a_signal_sent_on_change_holds_until_the_watermark_and_changes_by_a_jump),
        cmocka_unit_test(the_first_row_has_only_the_last_change_at_its_time),
        cmocka_unit_test(only_a_signal_sent_on_change_keeps_its_value_for_the_next_run),
        cmocka_unit_test(rows_that_wait_for_a_missing_signal_go_without_it_when_the_wait_is_ended),
        cmocka_unit_test(draining_emits_the_samples_after_the_last_of_a_slower_signal),
        cmocka_unit_test(a_line_that_draining_has_broken_is_reported_if_its_signal_goes_on),
        cmocka_unit_test(draining_holds_a_last_value_until_the_next_was_due),
        cmocka_unit_test(a_discrete_signal_keeps_its_value_until_its_next_sample),
        cmocka_unit_test(no_line_carries_an_invalid_sample_into_valid_time),
        cmocka_unit_test(no_line_is_drawn_across_a_dropout),
        cmocka_unit_test(samples_beyond_the_limit_are_dropped_and_leave_a_blank),
        cmocka_unit_test(an_angle_is_interpolated_the_short_way_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
