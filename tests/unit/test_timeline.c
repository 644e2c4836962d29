/* The timeline alone: samples go in with made-up arrival times, and its output is recorded. The
 * expected results follow from the rules in docs/streams.md. Timestamps are in milliseconds, and
 * the timeline reports seconds. */
#include "monitor/timeline/timeline.h"
#include "monitor/timeline/trigger.h"
#include "support/testing.h"

enum { SIGNALS = 2, STEP = 10, MAX_POINTS = 512 };

static const double ROUNDING = 1e-9;

static const bool SECOND_ON_CHANGE[SIGNALS] = {false, true};

typedef struct {
    StreamConfig config;
    Timeline *timeline;
    Trigger *trigger; /* null unless one stands between the timeline and the record */
    Derivation condition;

    /* The sender. */
    double now;
    bool has_seq;
    int64_t seq; /* of the next sample */
    const RunLabel *label;

    /* The record. Of each kind of output but the points' times, only the latest is kept. */
    size_t run_count, gap_count, point_count, rejection_count, result_count;
    double times[MAX_POINTS];
    RunStart run;
    Gap gap;
    RejectCause cause;
    Watermark watermark;
    IntactSpan intact;
    TriggerResult result;
    double waited;
} Fixture;

static void record_run(void *context, const RunStart *run)
{
    Fixture *fixture = context;
    fixture->run_count++;
    fixture->run = *run;
    fixture->intact = ALL_INTACT;
    if (fixture->trigger) {
        trigger_end_run(fixture->trigger, TRIGGER_NEVER);
        trigger_begin_run(fixture->trigger, run);
    }
}

static void record_gap(void *context, const Gap *gap)
{
    Fixture *fixture = context;
    fixture->gap_count++;
    fixture->gap = *gap;
}

static void record_point(void *context, const Point *point)
{
    Fixture *fixture = context;
    assert_true(fixture->point_count < MAX_POINTS);
    fixture->times[fixture->point_count++] = point->time;
    fixture->watermark = point->watermark;
}

static void record_watermark(void *fixture, Watermark watermark)
{
    ((Fixture *)fixture)->watermark = watermark;
}

static void record_intact_span(void *fixture, IntactSpan span)
{
    ((Fixture *)fixture)->intact = span;
}

static void record_rejection(void *context, RejectCause cause, const char *detail)
{
    (void)detail;
    Fixture *fixture = context;
    fixture->rejection_count++;
    fixture->cause = cause;
}

static void record_result(void *context, TriggerResult result)
{
    Fixture *fixture = context;
    fixture->result_count++;
    fixture->result = result;
}

static void record_wait(void *fixture, double seconds)
{
    ((Fixture *)fixture)->waited += seconds;
}

static void take_gap(void *context, const Gap *gap)
{
    Fixture *fixture = context;
    if (fixture->trigger)
        trigger_add_gap(fixture->trigger, gap);
    else
        record_gap(fixture, gap);
}

static void take_point(void *context, const Point *point)
{
    Fixture *fixture = context;
    if (fixture->trigger)
        trigger_add(fixture->trigger, point);
    else
        record_point(fixture, point);
}

static void fixture_open(Fixture *fixture, const bool *on_change)
{
    *fixture = (Fixture){0};
    stream_config_init(&fixture->config);
    fixture->config.stale_after = 2;
    fixture->timeline = timeline_create(&(TimelineSetup){
        &fixture->config, SIGNALS, on_change, .min_clock_jump = 10,
        .listener = {record_run, take_gap, take_point, record_watermark, record_rejection,
                     .context = fixture, .intact = record_intact_span}});
}

/* The condition reads the first signal. */
static void fixture_add_trigger(Fixture *fixture, const char *condition)
{
    assert_true(derivation_of_formula(&fixture->condition, NULL, condition, &(Problem){""}));
    fixture->condition.inputs[0].column = 0;
    fixture->trigger = trigger_create(
        &(TriggerSetup){&fixture->condition, SIGNALS, .max_lead = 1, .limit = MAX_POINTS,
                        .report_result = record_result, .point = record_point, .gap = record_gap,
                        .report_wait = record_wait, .context = fixture});
}

static void fixture_close(Fixture *fixture)
{
    timeline_destroy(fixture->timeline);
    trigger_destroy(fixture->trigger);
    derivation_free(&fixture->condition);
    stream_config_free(&fixture->config);
}

static void send_values(Fixture *fixture, int64_t milliseconds, double first, double second)
{
    Sample sample = {{milliseconds, 0, 1000},
                     (double[]){first, second},
                     .is_complete = !is_absent(first) && !is_absent(second),
                     .has_seq = fixture->has_seq,
                     .seq = fixture->seq++,
                     .run = fixture->label};
    timeline_take(fixture->timeline, &sample, fixture->now);
}

/* Sends a sample that has only this signal. Its value is its timestamp, so that none repeats. */
static void send_one(Fixture *fixture, size_t signal, int64_t milliseconds)
{
    double value = (double)milliseconds;
    send_values(fixture, milliseconds, signal == 0 ? value : absent_value(),
                signal == 1 ? value : absent_value());
}

/* Sends a complete sample, one step of the wall clock after the last. */
static void send_both(Fixture *fixture, int64_t milliseconds)
{
    fixture->now += STEP / 1000.0;
    send_values(fixture, milliseconds, (double)milliseconds, 0);
}

/* Both ends are included. */
static void send_steps(Fixture *fixture, int64_t first, int64_t last)
{
    for (int64_t milliseconds = first; milliseconds <= last; milliseconds += STEP)
        send_both(fixture, milliseconds);
}

static void wait_for(Fixture *fixture, double seconds)
{
    fixture->now += seconds;
    timeline_tick(fixture->timeline, fixture->now);
}

static void assert_counts(const Fixture *fixture, size_t runs, size_t points, size_t gaps,
                          size_t rejections)
{
    if (fixture->run_count != runs || fixture->point_count != points ||
        fixture->gap_count != gaps || fixture->rejection_count != rejections)
        fail_msg("%zu runs, %zu points, %zu gaps and %zu rejections, not %zu, %zu, %zu and %zu",
                 fixture->run_count, fixture->point_count, fixture->gap_count,
                 fixture->rejection_count, runs, points, gaps, rejections);
}

/* The latest gap. */
static void assert_gap(const Fixture *fixture, GapCause cause, double from, double until)
{
    assert_int_equal(fixture->gap.cause, cause);
    assert_near(fixture->gap.from, from, ROUNDING);
    assert_near(fixture->gap.until, until, ROUNDING);
}

TEST(the_first_sample_waits_for_the_second_and_later_samples_do_not_wait)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_both(&fixture, 0);
    assert_counts(&fixture, 0, 0, 0, 0);
    send_both(&fixture, 10);
    assert_counts(&fixture, 1, 2, 0, 0);
    send_both(&fixture, 20);
    assert_counts(&fixture, 1, 3, 0, 0);
    assert_near(fixture.times[2], 0.02, ROUNDING);
    fixture_close(&fixture);
}

TEST(timestamps_that_go_on_from_the_start_again_begin_a_new_run)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 0);
    assert_counts(&fixture, 1, 20, 0, 0);
    send_both(&fixture, 10);
    assert_counts(&fixture, 2, 22, 0, 0);
    assert_near(fixture.times[20], 0, ROUNDING);
    fixture_close(&fixture);
}

TEST(a_new_label_begins_a_run_even_if_the_clock_runs_on)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    RunLabel first = {.text = "first"}, second = {.text = "second"};
    fixture.label = &first;
    send_steps(&fixture, 0, 190);
    fixture.label = &second;
    send_steps(&fixture, 200, 290);
    assert_counts(&fixture, 2, 30, 0, 0);
    assert_string_equal(fixture.run.label.text, "second");
    fixture_close(&fixture);
}

TEST(a_sample_that_others_have_overtaken_is_rejected_as_late)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 155);
    send_steps(&fixture, 200, 210);
    assert_counts(&fixture, 1, 22, 1, 1);
    assert_int_equal(fixture.cause, REJECT_LATE);
    assert_gap(&fixture, GAP_LOST_SAMPLES, 0.15, 0.16);
    fixture_close(&fixture);
}

TEST(a_late_sample_shows_a_gap_in_the_step_that_overtook_it_but_a_late_copy_does_not)
{
    for (int64_t late = 190; late <= 200; late += STEP) {
        Fixture fixture;
        fixture_open(&fixture, NULL);
        send_steps(&fixture, 0, 190);
        send_steps(&fixture, 210, 230);
        send_both(&fixture, late);
        send_steps(&fixture, 240, 250);
        assert_counts(&fixture, 1, 25, late == 200, 1);
        if (late == 200)
            assert_gap(&fixture, GAP_LOST_SAMPLES, 0.19, 0.21);
        fixture_close(&fixture);
    }
}

TEST(an_overtaken_second_sample_is_late_and_shows_a_gap_also_within_a_batch)
{
    static const int64_t TIMES[] = {0, 20, 10, 30, 40};
    for (size_t is_batch = 0; is_batch < 2; is_batch++) {
        Fixture fixture;
        fixture_open(&fixture, NULL);
        for (size_t k = 0; k < COUNT(TIMES); k++) {
            fixture.now += is_batch ? 0 : 0.02;
            send_values(&fixture, TIMES[k], (double)k, 0);
        }
        assert_counts(&fixture, 1, 4, 1, 1);
        assert_int_equal(fixture.cause, REJECT_LATE);
        fixture_close(&fixture);
    }
}

TEST(an_old_copy_is_recognised_at_a_steady_rate_and_counts_as_lost_once_it_is_forgotten)
{
    for (int64_t jitter = 0; jitter < 2; jitter++) {
        Fixture fixture;
        fixture_open(&fixture, NULL);
        for (int64_t k = 0; k < 400; k++) {
            send_both(&fixture, k * STEP + k % 2 * jitter);
            if (k == 390)
                send_both(&fixture, 3000);
        }
        assert_counts(&fixture, 1, 400, jitter > 0, 1);
        if (jitter > 0)
            assert_gap(&fixture, GAP_LATE_SAMPLE, 3, 3);
        fixture_close(&fixture);
    }
}

static void send_unreadable(Fixture *fixture)
{
    timeline_reject(fixture->timeline, REJECT_MALFORMED, "it is cut off", fixture->now);
}

TEST(a_run_is_intact_to_half_a_step_beyond_an_end_at_which_a_message_was_dropped)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_unreadable(&fixture);
    send_steps(&fixture, 10, 190);
    assert_near(fixture.intact.from, 0.005, ROUNDING);
    assert_true(fixture.intact.until == INFINITY);
    send_unreadable(&fixture);
    assert_near(fixture.intact.until, 0.195, ROUNDING);
    send_both(&fixture, 200);
    assert_true(fixture.intact.until == INFINITY);
    assert_counts(&fixture, 1, 20, 0, 2);
    fixture_close(&fixture);
}

TEST(a_rejected_sample_explains_a_long_step_of_its_own_signal_alone)
{
    for (size_t signal = 0; signal < SIGNALS; signal++) {
        Fixture fixture;
        fixture_open(&fixture, NULL);
        send_steps(&fixture, 0, 190);
        send_one(&fixture, 0, 150);
        send_one(&fixture, !signal, 200);
        send_one(&fixture, !signal, 210);
        send_one(&fixture, signal, 210);
        send_steps(&fixture, 220, 250);
        assert_counts(&fixture, 1, 27, signal == 0, 1);
        fixture_close(&fixture);
    }
}

TEST(within_a_batch_a_rejected_sample_explains_only_the_step_that_it_lies_in)
{
    for (int64_t rejected_after = 200; rejected_after <= 230; rejected_after += STEP) {
        Fixture fixture;
        fixture_open(&fixture, NULL);
        send_steps(&fixture, 0, 190);
        for (int64_t time = 200; time <= 280; time += time == 230 ? 2 * STEP : STEP) {
            send_values(&fixture, time, (double)time, 0);
            if (time == rejected_after)
                send_unreadable(&fixture);
        }
        assert_counts(&fixture, 1, 28, rejected_after == 230, 1);
        fixture_close(&fixture);
    }
}

TEST(one_late_sample_from_the_start_of_the_run_does_not_begin_a_run)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 0);
    send_steps(&fixture, 200, 210);
    assert_counts(&fixture, 1, 22, 0, 1);
    assert_int_equal(fixture.cause, REJECT_LATE);
    fixture_close(&fixture);
}

TEST(a_sample_with_the_same_time_and_values_is_rejected_as_repeated)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 190);
    assert_counts(&fixture, 1, 20, 0, 1);
    assert_int_equal(fixture.cause, REJECT_REPEATED);
    fixture_close(&fixture);
}

TEST(a_sample_with_the_same_time_and_other_values_is_accepted)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_values(&fixture, 190, 5000, 0);
    assert_counts(&fixture, 1, 21, 0, 0);
    fixture_close(&fixture);
}

TEST(a_sample_with_the_same_seq_is_rejected_as_repeated)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture.has_seq = true;
    send_steps(&fixture, 0, 190);
    fixture.seq--;
    send_both(&fixture, 200);
    assert_counts(&fixture, 1, 20, 0, 1);
    assert_int_equal(fixture.cause, REJECT_REPEATED);
    fixture_close(&fixture);
}

TEST(a_timestamp_far_ahead_of_both_its_neighbours_is_rejected_as_wild)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 50000);
    send_steps(&fixture, 200, 210);
    assert_counts(&fixture, 1, 22, 0, 1);
    assert_int_equal(fixture.cause, REJECT_WILD);
    fixture_close(&fixture);
}

TEST(a_wild_first_timestamp_does_not_become_the_epoch)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_both(&fixture, 1800000000000);
    send_steps(&fixture, 0, 90);
    assert_counts(&fixture, 1, 10, 0, 1);
    assert_int_equal(fixture.cause, REJECT_WILD);
    assert_near(fixture.run.epoch, 0, 0);
    fixture_close(&fixture);
}

TEST(of_two_lone_samples_that_could_begin_a_run_the_one_far_from_the_run_before_is_wild)
{
    Fixture fixture;
    RunLabel labels[] = {run_label_of_integer(1), run_label_of_integer(2)};
    fixture_open(&fixture, NULL);
    fixture.label = &labels[0];
    send_steps(&fixture, 0, 90);
    fixture.label = &labels[1];
    send_both(&fixture, 3600000);
    send_both(&fixture, 10);
    wait_for(&fixture, 3);
    wait_for(&fixture, 3);
    assert_counts(&fixture, 2, 11, 0, 1);
    assert_near(fixture.run.epoch + fixture.times[10], 0.01, ROUNDING);
    fixture_close(&fixture);
}

TEST(a_seq_that_has_restarted_with_each_run_shows_a_missing_start_by_continuing)
{
    Fixture fixture;
    RunLabel labels[] = {run_label_of_integer(1), run_label_of_integer(2), run_label_of_integer(3)};
    fixture_open(&fixture, NULL);
    fixture.has_seq = true;
    for (int run = 0; run < 2; run++) {
        fixture.label = &labels[run];
        fixture.seq = 0;
        send_steps(&fixture, 0, 90);
        assert_false(fixture.run.is_under_way);
    }
    fixture.label = &labels[2];
    send_steps(&fixture, 100, 190);
    assert_true(fixture.run_count == 3 && fixture.run.is_under_way);
    fixture_close(&fixture);
}

TEST(a_jump_ahead_is_accepted_once_the_stream_has_stalled)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_both(&fixture, 1000);
    wait_for(&fixture, 0.1);
    assert_counts(&fixture, 1, 20, 0, 0);
    wait_for(&fixture, 0.2);
    assert_counts(&fixture, 1, 21, 0, 0);
    fixture_close(&fixture);
}

TEST(only_a_step_above_max_gap_is_a_gap)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture.config.max_gap = 0.03;
    send_steps(&fixture, 0, 190);
    send_steps(&fixture, 220, 290);
    assert_counts(&fixture, 1, 28, 0, 0);
    send_steps(&fixture, 330, 340);
    assert_counts(&fixture, 1, 30, 1, 0);
    assert_gap(&fixture, GAP_LONG_STEP, 0.29, 0.33);
    fixture_close(&fixture);
}

TEST(a_long_step_after_a_silence_is_a_gap)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    wait_for(&fixture, 3);
    send_steps(&fixture, 3200, 3210);
    assert_counts(&fixture, 1, 22, 1, 0);
    assert_gap(&fixture, GAP_SILENCE, 0.19, 3.2);
    fixture_close(&fixture);
}

TEST(a_long_step_after_a_silence_is_no_gap_if_seq_continues)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture.has_seq = true;
    send_steps(&fixture, 0, 190);
    wait_for(&fixture, 3);
    send_steps(&fixture, 3200, 3210);
    assert_counts(&fixture, 1, 22, 0, 0);
    fixture_close(&fixture);
}

TEST(samples_that_seq_shows_to_be_missing_are_a_gap)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture.has_seq = true;
    send_steps(&fixture, 0, 190);
    fixture.seq += 3; /* those at 200, 210 and 220 */
    send_steps(&fixture, 230, 240);
    assert_counts(&fixture, 1, 22, 1, 0);
    assert_gap(&fixture, GAP_LOST_SAMPLES, 0.19, 0.23);
    assert_near(fixture.gap.missing, 0.02, ROUNDING);
    assert_int_equal(timeline_stats(fixture.timeline)->lost, 3);
    fixture_close(&fixture);
}

TEST(seq_shows_a_loss_between_runs_once_it_is_known_to_continue)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture.has_seq = true;
    send_steps(&fixture, 0, 190);
    send_steps(&fixture, 0, 190);
    assert_int_equal(fixture.run.lost, 0);
    fixture.seq += 4;
    send_steps(&fixture, 0, 190);
    assert_counts(&fixture, 3, 60, 0, 0);
    assert_int_equal(fixture.run.lost, 4);
    fixture_close(&fixture);
}

TEST(a_step_back_that_stays_near_the_end_of_the_run_is_a_clock_set_back)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 990);
    send_steps(&fixture, 700, 740);
    /* So few could still be late samples. */
    assert_counts(&fixture, 1, 100, 0, 0);
    send_steps(&fixture, 750, 890);
    assert_counts(&fixture, 1, 120, 1, 0);
    assert_gap(&fixture, GAP_CLOCK_BACK, 0.99, 0.7);
    fixture_close(&fixture);
}

TEST(a_step_of_an_hour_with_no_silence_is_a_clock_set_forward)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    send_steps(&fixture, 0, 190);
    send_steps(&fixture, 3600000, 3600010);
    assert_counts(&fixture, 1, 22, 1, 0);
    assert_gap(&fixture, GAP_CLOCK_FORWARD, 0.19, 3600);
    fixture_close(&fixture);
}

TEST(the_watermark_of_changes_passes_the_last_sample_only_after_a_grace_period)
{
    Fixture fixture;
    fixture_open(&fixture, SECOND_ON_CHANGE);
    send_steps(&fixture, 0, 190);
    wait_for(&fixture, 0);
    wait_for(&fixture, 0.2);
    /* A change with the last sample's own time may still arrive. */
    assert_true(fixture.watermark.on_change == fixture.times[19]);
    wait_for(&fixture, 0.1);
    assert_true(fixture.watermark.on_change > fixture.times[19]);
    assert_near(fixture.watermark.on_change, 0.19, ROUNDING);
    fixture_close(&fixture);
}

TEST(a_change_does_not_raise_the_periodic_watermark)
{
    Fixture fixture;
    fixture_open(&fixture, SECOND_ON_CHANGE);
    send_steps(&fixture, 0, 190);
    send_one(&fixture, 1, 195);
    wait_for(&fixture, 0);
    assert_counts(&fixture, 1, 21, 0, 0);
    assert_near(fixture.watermark.periodic, 0.19, ROUNDING);
    assert_near(fixture.watermark.on_change, 0.195, ROUNDING);
    fixture_close(&fixture);
}

TEST(a_trigger_drops_the_samples_before_it_and_counts_time_from_there)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture_add_trigger(&fixture, "x >= 150");
    send_steps(&fixture, 0, 190);
    assert_counts(&fixture, 1, 5, 0, 0);
    assert_int_equal(fixture.result_count, 1);
    assert_int_equal(fixture.result, TRIGGER_FOUND);
    assert_near(fixture.times[0], 0, ROUNDING);
    assert_near(fixture.times[4], 0.04, ROUNDING);
    assert_near(fixture.waited, 0.15, ROUNDING);
    fixture_close(&fixture);
}

TEST(a_trigger_just_after_lost_samples_gives_the_run_no_origin)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture_add_trigger(&fixture, "x >= 150");
    fixture.has_seq = true;
    send_steps(&fixture, 0, 130);
    fixture.seq += 2;
    send_steps(&fixture, 160, 190);
    assert_int_equal(fixture.result_count, 1);
    assert_int_equal(fixture.result, TRIGGER_IN_GAP);
    fixture_close(&fixture);
}

TEST(a_run_that_ends_without_its_trigger_gets_one_empty_point)
{
    Fixture fixture;
    fixture_open(&fixture, NULL);
    fixture_add_trigger(&fixture, "x >= 500");
    send_steps(&fixture, 0, 190);
    assert_int_equal(fixture.result_count, 0);
    send_steps(&fixture, 0, 10);
    assert_counts(&fixture, 2, 1, 0, 0);
    assert_int_equal(fixture.result, TRIGGER_NEVER);
    fixture_close(&fixture);
}

enum { RUN_LENGTH = 100, TRAIL = 20 };

/* Runs of RUN_LENGTH ms follow each other, and the second signal is sent TRAIL ms after
 * the first. */
static void send_trailing(Fixture *fixture, int64_t from, int64_t until)
{
    for (int64_t k = from; k < until; k++) {
        fixture->now = (double)k / 1000;
        send_one(fixture, 0, k % RUN_LENGTH);
        if (k >= TRAIL)
            send_one(fixture, 1, (k - TRAIL) % RUN_LENGTH);
        timeline_tick(fixture->timeline, fixture->now);
    }
}

TEST(a_successor_knows_that_one_signal_trails_another)
{
    enum { TAKEOVER = 60, END = 190 };
    Fixture first, successor;
    fixture_open(&first, NULL);
    fixture_open(&successor, NULL);
    send_trailing(&first, 0, TAKEOVER);
    Buffer bytes = {0};
    timeline_serialize(first.timeline, &(SavedState){&bytes, .now = first.now});
    timeline_serialize(successor.timeline,
                       &(SavedState){.unread = {bytes.data, bytes.size}, .now = first.now});

    send_trailing(&successor, TAKEOVER, END);
    assert_int_equal(successor.rejection_count, 0);
    assert_int_equal(successor.run_count, 2);
    assert_int_equal(successor.point_count, SIGNALS * (END - TAKEOVER));

    buffer_free(&bytes);
    fixture_close(&first);
    fixture_close(&successor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_sample_waits_for_the_second_and_later_samples_do_not_wait),
        cmocka_unit_test(timestamps_that_go_on_from_the_start_again_begin_a_new_run),
        cmocka_unit_test(a_new_label_begins_a_run_even_if_the_clock_runs_on),
        cmocka_unit_test(a_sample_that_others_have_overtaken_is_rejected_as_late),
        cmocka_unit_test(
            a_late_sample_shows_a_gap_in_the_step_that_overtook_it_but_a_late_copy_does_not),
        cmocka_unit_test(an_overtaken_second_sample_is_late_and_shows_a_gap_also_within_a_batch),
        cmocka_unit_test(
            an_old_copy_is_recognised_at_a_steady_rate_and_counts_as_lost_once_it_is_forgotten),
        cmocka_unit_test(
            a_run_is_intact_to_half_a_step_beyond_an_end_at_which_a_message_was_dropped),
        cmocka_unit_test(a_rejected_sample_explains_a_long_step_of_its_own_signal_alone),
        cmocka_unit_test(within_a_batch_a_rejected_sample_explains_only_the_step_that_it_lies_in),
        cmocka_unit_test(one_late_sample_from_the_start_of_the_run_does_not_begin_a_run),
        cmocka_unit_test(a_sample_with_the_same_time_and_values_is_rejected_as_repeated),
        cmocka_unit_test(a_sample_with_the_same_time_and_other_values_is_accepted),
        cmocka_unit_test(a_sample_with_the_same_seq_is_rejected_as_repeated),
        cmocka_unit_test(a_timestamp_far_ahead_of_both_its_neighbours_is_rejected_as_wild),
        cmocka_unit_test(a_wild_first_timestamp_does_not_become_the_epoch),
        cmocka_unit_test(
            of_two_lone_samples_that_could_begin_a_run_the_one_far_from_the_run_before_is_wild),
        cmocka_unit_test(
            a_seq_that_has_restarted_with_each_run_shows_a_missing_start_by_continuing),
        cmocka_unit_test(a_jump_ahead_is_accepted_once_the_stream_has_stalled),
        cmocka_unit_test(only_a_step_above_max_gap_is_a_gap),
        cmocka_unit_test(a_long_step_after_a_silence_is_a_gap),
        cmocka_unit_test(a_long_step_after_a_silence_is_no_gap_if_seq_continues),
        cmocka_unit_test(samples_that_seq_shows_to_be_missing_are_a_gap),
        cmocka_unit_test(seq_shows_a_loss_between_runs_once_it_is_known_to_continue),
        cmocka_unit_test(a_step_back_that_stays_near_the_end_of_the_run_is_a_clock_set_back),
        cmocka_unit_test(a_step_of_an_hour_with_no_silence_is_a_clock_set_forward),
        cmocka_unit_test(the_watermark_of_changes_passes_the_last_sample_only_after_a_grace_period),
        cmocka_unit_test(a_change_does_not_raise_the_periodic_watermark),
        cmocka_unit_test(a_trigger_drops_the_samples_before_it_and_counts_time_from_there),
        cmocka_unit_test(a_trigger_just_after_lost_samples_gives_the_run_no_origin),
        cmocka_unit_test(a_run_that_ends_without_its_trigger_gets_one_empty_point),
        cmocka_unit_test(a_successor_knows_that_one_signal_trails_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
