/* A check must report the same, on the same point, whether it takes its points in blocks or one at
 * a time. */
#include "adapters/base/memory.h"
#include "simulation/digest.h"
#include "support/random.h"
#include "support/testing.h"

enum { SEEDS = 1500, POINTS = 1500, MAX_WIDTH = 3 };

typedef struct {
    double epoch;
    double times[POINTS], values[POINTS * MAX_WIDTH];
    bool follows_gap[POINTS];
} Side;

typedef struct {
    Config config;
    CheckInputs inputs;
    size_t width;
    Side sides[2];
} Case;

typedef struct {
    bool has_small_buffer;
    Digest digest;
    int64_t seq;
    size_t calls;
} Reported;

static void draw_check(Case *drawn, Random *random)
{
    static const char *const NAMES[MAX_WIDTH] = {"a", "b", "c"};
    config_init(&drawn->config);
    CheckConfig *check = checks_add(&drawn->config.checks, "check");
    for (size_t k = 0; k < drawn->width && k < MAX_WIDTH; k++)
        check_config_put(check, NAMES[k], (SkoroSignal){.tolerance = 1}, 0);
    double late = random_between(random, 1, 30);
    check_config_set_lags(check, random_chance(random, 0.2) ? late / 3 : late, late);
    check->norm = (SkoroNorm)random_below(random, 3);
    check->hold = random_chance(random, 0.1);
    check->pins_ends = random_chance(random, 0.1);
    check->warn = random_chance(random, 0.1) ? 0.5 : check->warn;
    check->from = random_chance(random, 0.2) ? random_between(random, 0, 500) : check->from;
    check->until = random_chance(random, 0.2) ? random_between(random, 600, 1500) : check->until;
    check->clear_after = random_between(random, 5, 100);
    check_config_fill_defaults(check, CONFIG_LIVE);
    drawn->inputs = check_inputs_of(&drawn->config, check, SKORO_REFERENCE);
    for (size_t k = 0; k < drawn->inputs.count; k++)
        drawn->inputs.items[k].inputs[0].column = k;
}

static double measured(double value, double chance_of_none, Random *random)
{
    return random_chance(random, chance_of_none)   ? NAN
           : random_chance(random, chance_of_none) ? absent_value()
                                                   : value + random_between(random, 0, 0.2);
}

/* Every kind of trouble is rare, so that blocks have grown long when it comes. */
static void draw_side(Side *side, size_t width, Random *random)
{
    double rate = random_chance(random, 0.3) ? 0 : 1.0 / POINTS;
    double step = random_chance(random, 0.6) ? 1 : random_between(random, 0.5, 2);
    double time = 0, offset = 0, lag = random_between(random, 0, 1);
    side->epoch = random_chance(random, 0.3) ? round(random_between(random, -20, 20)) : 0;
    for (size_t row = 0; row < POINTS; row++) {
        side->follows_gap[row] = row > 0 && random_chance(random, rate / 2);
        time += side->follows_gap[row]        ? random_between(random, 2, 60)
                : random_chance(random, rate) ? 0
                                              : step;
        side->times[row] = time;
        if (random_chance(random, offset == 0 ? rate : 0.05))
            offset = offset == 0 ? random_between(random, -6, 6) : 0;
        for (size_t k = 0; k < width; k++) {
            double wave = 5 * sin((side->epoch + time - lag) / 40 + (double)k);
            side->values[row * width + k] = measured(wave + offset, rate / 3, random);
        }
    }
}

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    Reported *reported = context;
    /* An overrun is stamped with the newest point received, which is the last of its block. And a
     * diagnosis uses the history that fits in the buffer, which blocks trim at other times. */
    AlarmEvent alarm = *event;
    alarm.detected_at = alarm.reason == REASON_OVERRUN ? 0 : alarm.detected_at;
    alarm.diagnosis = reported->has_small_buffer ? (Diagnosis){0} : alarm.diagnosis;
    digest_add_alarm(&reported->digest, &alarm);
    return ++reported->seq;
}

static void take_report(void *reported, const Check *check, const RunReport *report)
{
    (void)check;
    digest_add_run(&((Reported *)reported)->digest, report);
}

/* The side's points from `first` on, up to `count` of them, or to the next gap. */
static PointBlock block_of(const Case *drawn, SkoroSide index, size_t first, size_t count)
{
    const Side *side = &drawn->sides[index];
    size_t end = first + (count > 0 && first < POINTS);
    while (end < POINTS && end < first + count && !side->follows_gap[end])
        end++;
    double last = end > first ? side->times[end - 1] : NAN;
    return (PointBlock){side->times + first, side->values + first * drawn->width, end - first,
                        drawn->width, (Watermark){last, last}};
}

static void add_singly(Check *check, PointBlock points[2], double shift)
{
    SkoroSide side = points[0].count == 0 ||
                     (points[1].count > 0 && points[0].times[0] > points[1].times[0] + shift);
    Point point = point_block_at(&points[side], 0);
    check_add(check, side, &point);
    point_block_skip(&points[side], 1);
}

/* Both sides' points come together as from files, or only one side's as from a batch. */
static void add_next_blocks(Check *check, const Case *drawn, size_t next[2], bool is_single,
                            Random *random, Reported *reported)
{
    size_t idle = random_chance(random, 0.5) ? 2 : next[0] < next[1];
    PointBlock points[2];
    for (SkoroSide index = 0; index < 2; index++) {
        const Side *side = &drawn->sides[index];
        size_t first = next[index];
        points[index] =
            block_of(drawn, index, first, index == idle ? 0 : random_below(random, 400));
        next[index] += points[index].count;
        if (points[index].count > 0 && side->follows_gap[first]) {
            double from = side->times[first - 1], until = side->times[first];
            check_gap(check, index, &(Gap){GAP_LOST_SAMPLES, from, until, .missing = until - from});
        }
    }
    for (; points[0].count + points[1].count > 0; reported->calls++) {
        if (is_single)
            add_singly(check, points, drawn->sides[1].epoch - drawn->sides[0].epoch);
        else
            check_add_some(check, points);
    }
}

static Reported run_check(const Case *drawn, bool is_single, Random random)
{
    Reported reported = {.has_small_buffer = random_chance(&random, 0.1)};
    size_t buffer = reported.has_small_buffer ? 200 : SIZE_MAX;
    Check *check = check_create(
        &(CheckSetup){drawn->config.checks.items, .inputs = {&drawn->inputs, &drawn->inputs},
                      .streams = drawn->config.streams,
                      .rules = {{"the reference", "the system"}, .buffers = {buffer, buffer}},
                      .listener = {take_alarm, .run = take_report, .context = &reported}});
    assert_non_null(check);
    for (SkoroSide side = 0; side < 2; side++)
        check_begin_run(
            check, side,
            &(RunStart){.label = {.text = ""}, .epoch = drawn->sides[side].epoch, .until = NAN});
    for (size_t next[2] = {0, 0}; next[0] < POINTS || next[1] < POINTS;) {
        add_next_blocks(check, drawn, next, is_single, &random, &reported);
        CheckStatus status = check_status(check);
        if (!reported.has_small_buffer)
            digest_add_status(&reported.digest, &status);
    }
    check_finish(check);
    check_destroy(check);
    return reported;
}

TEST(blocks_give_the_alarms_statuses_and_verdicts_of_single_points)
{
    size_t single_calls = 0, block_calls = 0, events = 0;
    Case *drawn = allocate(1, sizeof *drawn);
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Random random = {seed};
        drawn->width = 1 + random_below(&random, MAX_WIDTH);
        draw_check(drawn, &random);
        draw_side(&drawn->sides[0], drawn->width, &random);
        draw_side(&drawn->sides[1], drawn->width, &random);
        Reported single = run_check(drawn, true, random), block = run_check(drawn, false, random);
        assert_for_seed(seed, single.digest.results == block.digest.results);
        assert_for_seed(seed, single.digest.messages == block.digest.messages);
        single_calls += single.calls;
        block_calls += block.calls;
        events += (size_t)single.seq;
        check_inputs_free(&drawn->inputs);
        config_free(&drawn->config);
    }
    free(drawn);
    assert_true(events > SEEDS);
    assert_true(3 * block_calls < 2 * single_calls);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_give_the_alarms_statuses_and_verdicts_of_single_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
