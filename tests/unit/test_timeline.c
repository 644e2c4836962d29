/* The timeline alone: samples go in with made-up arrival times, and its output is recorded. */
#include "monitor/timeline/timeline.h"
#include "support/testing.h"

enum { SIGNALS = 2 };

typedef struct {
    StreamConfig config;
    Timeline *timeline;
    double now;
    size_t runs, gaps, points, rejections;
} Fixture;

static void count_run(void *fixture, const RunStart *run)
{
    (void)run;
    ((Fixture *)fixture)->runs++;
}

static void count_gap(void *fixture, const Gap *gap)
{
    (void)gap;
    ((Fixture *)fixture)->gaps++;
}

static void count_point(void *fixture, const Point *point)
{
    (void)point;
    ((Fixture *)fixture)->points++;
}

static void count_rejection(void *fixture, RejectCause cause, const char *detail)
{
    (void)cause;
    (void)detail;
    ((Fixture *)fixture)->rejections++;
}

static void fixture_open(Fixture *fixture)
{
    *fixture = (Fixture){0};
    stream_config_init(&fixture->config);
    fixture->timeline = timeline_create(&(TimelineSetup){
        &fixture->config, SIGNALS, .min_clock_jump = 10,
        .listener = {count_run, count_gap, count_point, NULL, count_rejection, fixture}});
}

static void fixture_close(Fixture *fixture)
{
    timeline_destroy(fixture->timeline);
    stream_config_free(&fixture->config);
}

/* Sends a sample that has only this signal. Its value is its timestamp, so that none repeats. */
static void send_one(Fixture *fixture, size_t signal, int64_t milliseconds)
{
    double values[SIGNALS] = {absent_value(), absent_value()};
    values[signal] = (double)milliseconds;
    timeline_take(fixture->timeline, &(Sample){{milliseconds, 0, 1000}, .values = values},
                  fixture->now);
}

enum { RUN_LENGTH = 100, TRAIL = 20 };

/* Runs of RUN_LENGTH ms follow each other, and the second signal is sent TRAIL ms after the first.
 */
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
    fixture_open(&first);
    fixture_open(&successor);
    send_trailing(&first, 0, TAKEOVER);
    Buffer bytes = {0};
    timeline_serialize(first.timeline, &(SavedState){&bytes, .now = first.now});
    timeline_serialize(successor.timeline,
                       &(SavedState){.unread = {bytes.data, bytes.size}, .now = first.now});

    send_trailing(&successor, TAKEOVER, END);
    assert_int_equal(successor.rejections, 0);
    assert_int_equal(successor.runs, 2);
    assert_int_equal(successor.points, SIGNALS * (END - TAKEOVER));

    buffer_free(&bytes);
    fixture_close(&first);
    fixture_close(&successor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_successor_knows_that_one_signal_trails_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
