/* Which long steps of a signal are dropouts. The signal's period is 1 s. */
#include "monitor/check/signals/rhythm.h"
#include "support/testing.h"

static const DropoutLimits NO_LIMITS = {0, NAN};

typedef struct {
    DropoutLimits limits;
    Rhythm rhythm;
    Span dropout; /* the last that was found */
    size_t dropout_count;
} Sender;

static void take_steps(Sender *sender, int count, double length)
{
    for (int k = 0; k < count; k++) {
        Span found = rhythm_take(&sender->rhythm, sender->rhythm.time + length, sender->limits);
        if (!isnan(found.from)) {
            sender->dropout = found;
            sender->dropout_count++;
        }
    }
}

/* The sender has sent a sample at each second from 0 on. */
static Sender sent_until(int time, DropoutLimits limits)
{
    Sender sender = {limits, .rhythm = RHYTHM_UNKNOWN};
    rhythm_take(&sender.rhythm, 0, limits);
    take_steps(&sender, time, 1);
    return sender;
}

static bool is_dropout(double step, DropoutLimits limits)
{
    Sender sender = sent_until(20, limits);
    take_steps(&sender, 1, step);
    take_steps(&sender, 20, 1);
    return sender.dropout_count > 0;
}

TEST(a_dropout_is_found_once_when_the_period_resumes)
{
    Sender sender = sent_until(20, NO_LIMITS);
    take_steps(&sender, 1, 30);
    assert_true(rhythm_is_interrupted(&sender.rhythm));
    assert_int_equal(sender.dropout_count, 0);
    take_steps(&sender, 1, 1);
    assert_false(rhythm_is_interrupted(&sender.rhythm));
    assert_true(sender.dropout.from == 20 && sender.dropout.until == 50);
    take_steps(&sender, 20, 1);
    assert_int_equal(sender.dropout_count, 1);
}

TEST(a_dropout_is_longer_than_ten_periods)
{
    assert_false(is_dropout(10, NO_LIMITS));
    assert_true(is_dropout(11, NO_LIMITS));
}

/* A step of 30 s lacks 29 samples, which span 28 s. */
TEST(samples_that_are_missing_for_at_most_the_time_tolerance_are_no_dropout)
{
    assert_false(is_dropout(30, (DropoutLimits){28, NAN}));
    assert_true(is_dropout(30, (DropoutLimits){27, NAN}));
}

TEST(a_step_within_max_gap_is_no_dropout)
{
    assert_false(is_dropout(30, (DropoutLimits){0, 30}));
    assert_true(is_dropout(30, (DropoutLimits){0, 29}));
}

TEST(a_dropout_in_the_first_samples_is_found_once_the_period_is_steady)
{
    for (int until = 0; until < STEADY_STEPS; until++) {
        Sender sender = sent_until(until, NO_LIMITS);
        take_steps(&sender, 1, 30);
        assert_false(rhythm_is_interrupted(&sender.rhythm));
        take_steps(&sender, STEADY_STEPS - 1, 1);
        assert_int_equal(sender.dropout_count, 0);
        take_steps(&sender, 1, 1);
        assert_int_equal(sender.dropout_count, 1);
        assert_true(sender.dropout.from == until && sender.dropout.until == until + 30);
    }
}

TEST(a_change_to_a_slower_rate_is_no_dropout)
{
    Sender sender = sent_until(20, NO_LIMITS);
    take_steps(&sender, 20, 30);
    assert_int_equal(sender.dropout_count, 0);
    assert_near(sender.rhythm.period, 30, 0);
}

TEST(a_solver_whose_steps_grow_and_start_again_has_no_dropout)
{
    Sender sender = sent_until(20, NO_LIMITS);
    for (int event = 0; event < 3; event++) {
        for (int power = 1; power <= 4; power++)
            take_steps(&sender, 1, pow(10, power));
        take_steps(&sender, 20, 1);
    }
    assert_int_equal(sender.dropout_count, 0);
}

TEST(two_samples_close_together_do_not_make_the_next_step_a_dropout)
{
    Sender sender = sent_until(20, NO_LIMITS);
    take_steps(&sender, 1, 0.001);
    take_steps(&sender, 1, 0);
    take_steps(&sender, 20, 1);
    assert_int_equal(sender.dropout_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dropout_is_found_once_when_the_period_resumes),
        cmocka_unit_test(a_dropout_is_longer_than_ten_periods),
        cmocka_unit_test(samples_that_are_missing_for_at_most_the_time_tolerance_are_no_dropout),
        cmocka_unit_test(a_step_within_max_gap_is_no_dropout),
        cmocka_unit_test(a_dropout_in_the_first_samples_is_found_once_the_period_is_steady),
        cmocka_unit_test(a_change_to_a_slower_rate_is_no_dropout),
        cmocka_unit_test(a_solver_whose_steps_grow_and_start_again_has_no_dropout),
        cmocka_unit_test(two_samples_close_together_do_not_make_the_next_step_a_dropout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
