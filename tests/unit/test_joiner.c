/* How the joiner makes rows of two signals, a and b, whose samples come at different times. */
#include "monitor/check/signals/joiner.h"
#include "support/testing.h"

enum { A, B, SIGNALS };
enum { MAX_ROWS = 16, LIMIT = 4 };

typedef struct {
    double time, a, b; /* both values are NaN for a blank */
} Row;

typedef struct {
    Row items[MAX_ROWS];
    size_t count;
} Rows;

static void record_row(void *context, double time, const double *values)
{
    Rows *rows = context;
    assert_true(rows->count < MAX_ROWS);
    rows->items[rows->count++] = values ? (Row){time, values[A], values[B]} : (Row){time, NAN, NAN};
}

static Joiner *create(Rows *rows, bool is_b_on_change)
{
    return joiner_create(&(JoinerSetup){.signals = SIGNALS,
                                        .on_change = (bool[]){false, is_b_on_change},
                                        .limit = LIMIT,
                                        .emit = record_row,
                                        .context = rows});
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
    assert_near(joiner_stats(joiner).longest_interval, 4, 0);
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

TEST(a_row_before_the_first_sample_of_a_signal_is_blank)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add(joiner, A, 0, 1);
    add_both(joiner, 1, 2, 3);
    assert_rows(&rows, (Row[]){{0, NAN, NAN}, {1, 2, 3}}, 2);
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
    assert_rows(&rows, (Row[]){{0, 0, 0}, {1, NAN, NAN}, {2, NAN, NAN}, {3, NAN, NAN}, {4, 4, 4}},
                5);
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
    /* The first blank ends the line from the row at 0. */
    assert_rows(&rows, (Row[]){{0, 0, 0}, {0, NAN, NAN}, {1, NAN, NAN}, {2, 2, 2}}, 4);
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

TEST(only_a_signal_sent_on_change_keeps_its_value_for_the_next_run)
{
    for (int is_on_change = 0; is_on_change < 2; is_on_change++) {
        Rows rows = {0};
        Joiner *joiner = create(&rows, is_on_change);
        add_both(joiner, 7, 1, 5);
        joiner_flush(joiner);
        rows.count = 0;
        add(joiner, A, 0, 2);
        add_both(joiner, 1, 3, 5);
        assert_true(rows.count > 0 && rows.items[0].time == 0);
        assert_true(is_same(rows.items[0].b, is_on_change ? 5 : NAN));
        joiner_destroy(joiner);
    }
}

TEST(rows_that_wait_for_a_missing_signal_become_blanks_when_the_wait_is_ended)
{
    Rows rows = {0};
    Joiner *joiner = create(&rows, false);
    add(joiner, A, 0, 1);
    add(joiner, A, 1, 2);
    assert_int_equal(rows.count, 0);
    joiner_stop_waiting(joiner, B, 1);
    assert_rows(&rows, (Row[]){{0, NAN, NAN}, {1, NAN, NAN}}, 2);
    assert_near(joiner_value_in_blank(joiner, A), 2, 0);
    assert_int_equal(joiner_stats(joiner).shortest_signal, B);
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
        cmocka_unit_test(a_row_before_the_first_sample_of_a_signal_is_blank),
        cmocka_unit_test(a_nan_leaves_its_signal_unknown_from_the_sample_before_to_the_one_after),
        cmocka_unit_test(a_signal_is_not_interpolated_across_its_gap),
        cmocka_unit_test(a_signal_sent_on_change_holds_until_the_watermark_and_changes_by_a_jump),
        cmocka_unit_test(only_a_signal_sent_on_change_keeps_its_value_for_the_next_run),
        cmocka_unit_test(rows_that_wait_for_a_missing_signal_become_blanks_when_the_wait_is_ended),
        cmocka_unit_test(samples_beyond_the_limit_are_dropped_and_leave_a_blank),
        cmocka_unit_test(an_angle_is_interpolated_the_short_way_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
