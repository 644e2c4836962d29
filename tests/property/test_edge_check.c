/* The edge check skips the time between edges, and looks for partners in a summary of the other
 * side. This compares it with a plain search of all the rows, on random logs that it gets at once
 * or in random steps. */
#include "adapters/base/memory.h"
#include "monitor/check/edges/edge_check.h"
#include "monitor/check/edges/neighbourhood.h"
#include "monitor/config/config.h"
#include "support/random.h"
#include "support/testing.h"

enum { SEEDS = 1500, SIGNALS = 2, MAX_ROWS = 80 };

/* Each signal's tolerance is 1, and its values lie within about 6 of zero. */
static const double GROSS = 1000, LONGEST_STEP = 1.5;

typedef struct {
    SkoroSide side;
    size_t row, signal;
} SampleIndex;

typedef struct {
    Random random;
    Config config;
    EdgeLimits limits;
    RowLog logs[2];
    bool has_allowance; /* without one, nothing hides a partner that the check has overlooked */
    unsigned reports[2][MAX_ROWS][SIGNALS], violations[2][MAX_ROWS][SIGNALS];
} Trial;

static double *value_of(const Trial *trial, SampleIndex sample)
{
    return trace_row(&trial->logs[sample.side].rows, sample.row) + sample.signal;
}

static double time_of(const Trial *trial, SampleIndex sample)
{
    return trial->logs[sample.side].rows.times[sample.row];
}

/* Rows of one kind come in stretches. Times on a grid lie exactly one time tolerance apart. */
static void draw_log(Trial *trial, SkoroSide side, double rate, bool is_on_grid)
{
    Random *random = &trial->random;
    RowKind kind = ROW_WHOLE,
            last_kind = trial->limits.config->when[side] ? ROW_CONTEXT : ROW_BLANK;
    double time = (double)random_below(random, 6), lag = random_between(random, -1, 1),
           roughness = random_between(random, 0, 0.08);
    for (size_t rows = 1 + random_below(random, MAX_ROWS); rows > 0; rows--) {
        if (random_chance(random, kind == ROW_WHOLE ? roughness : 0.25))
            kind = kind == ROW_WHOLE ? (RowKind)(1 + random_below(random, last_kind)) : ROW_WHOLE;
        double values[SIGNALS] = {5 * sin(rate * (time - lag)) + random_between(random, -1, 1),
                                  kind == ROW_PARTIAL ? NAN : random_between(random, -2, 2)};
        row_log_add(&trial->logs[side], time, kind == ROW_BLANK ? NULL : values, kind);
        time += is_on_grid ? 1 : random_between(random, 0.05, LONGEST_STEP);
    }
}

static Trial *trial_draw(uint64_t seed)
{
    Trial *trial = allocate(1, sizeof *trial);
    Random *random = &trial->random;
    *random = (Random){seed};
    config_init(&trial->config);
    CheckConfig *check = checks_add(&trial->config.checks, "check");
    check_config_put(check, "wave", (SkoroSignal){.tolerance = 1}, 0);
    check_config_put(check, "noise", (SkoroSignal){.tolerance = 1}, 0);
    check->time_tolerance = (double)random_below(random, 13) / 2;
    check_config_fill_defaults(check, CONFIG_LIVE);
    trial->limits = (EdgeLimits){check, NULL, 1, check->time_tolerance};
    trial->has_allowance = random_chance(random, 0.5);
    double rate = random_between(random, 0.05, 1);
    bool is_on_grid = random_chance(random, 0.5);
    for (SkoroSide side = 0; side < 2; side++) {
        check->when[side] = random_chance(random, 0.3) ? string_copy("on") : NULL;
        row_log_init(&trial->logs[side], check);
        draw_log(trial, side, rate, is_on_grid);
    }
    return trial;
}

static void trial_destroy(Trial *trial)
{
    row_log_free(&trial->logs[0]);
    row_log_free(&trial->logs[1]);
    config_free(&trial->config);
    free(trial);
}

static void count_report(void *context, const UnmatchedSample *sample, bool is_violation)
{
    Trial *trial = context;
    size_t row = row_log_find(&trial->logs[sample->side], sample->time);
    trial->reports[sample->side][row][sample->signal]++;
    trial->violations[sample->side][row][sample->signal] += is_violation;
}

/* Gives the log the least that the edge check may ask for: the rows up to `known`, and the next. */
static void extend(RowLog *log, const RowLog *whole, double known)
{
    for (size_t row = log->dropped + log->rows.count;
         row < whole->rows.count && !(row > 0 && whole->rows.times[row - 1] > known); row++)
        row_log_add(log, whole->rows.times[row], trace_row(&whole->rows, row), whole->kinds[row]);
}

/* Advances the check by steps of at most this length, and drops the rows that it has done with. */
static void run_check(Trial *trial, double longest_advance)
{
    memset(trial->reports, 0, sizeof trial->reports);
    memset(trial->violations, 0, sizeof trial->violations);
    RowLog logs[2];
    Variation *following[2], *empty[2];
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_init(&logs[side], trial->limits.config);
        following[side] = variation_create(trial->limits.config);
        empty[side] = variation_copy(following[side], NULL);
    }
    EdgeCheck *check = edge_check_create(&(EdgeCheckSetup){trial->limits, logs,
                                                           trial->has_allowance ? following : empty,
                                                           -INFINITY, count_report, trial});
    double end = fmin(row_log_last_time(&trial->logs[0]), row_log_last_time(&trial->logs[1]));
    for (double known = 0; isfinite(known);) {
        known += longest_advance * (double)(1 + random_below(&trial->random, 4)) / 4;
        known = known < end ? known : INFINITY;
        extend(&logs[0], &trial->logs[0], known);
        extend(&logs[1], &trial->logs[1], known);
        edge_check_advance(check, known);
        double needed = edge_check_progress(check) - 2 * trial->limits.max_lag;
        row_log_drop_before(&logs[0], needed);
        row_log_drop_before(&logs[1], needed);
    }
    edge_check_destroy(check);
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_free(&logs[side]);
        variation_destroy(following[side]);
        variation_destroy(empty[side]);
    }
}

static const double ADVANCES[] = {INFINITY, 20, 4, 0.7};

/* A value where a side's own condition does not hold may be invalid, so no line joins it to a valid
 * one. */
static bool is_joined_to_next(const Trial *trial, SkoroSide side, size_t row)
{
    const RowLog *log = &trial->logs[side];
    return row + 1 < log->rows.count &&
           !(trial->limits.config->when[side] &&
             (log->kinds[row] == ROW_CONTEXT) != (log->kinds[row + 1] == ROW_CONTEXT));
}

/* Whether some point of the other side's lines is within both tolerances. */
static bool has_partner(const Trial *trial, SampleIndex sample)
{
    const Trace *other = &trial->logs[!sample.side].rows;
    double value = *value_of(trial, sample), time = time_of(trial, sample);
    Span reach = span_widened((Span){time, time}, trial->limits.max_lag);
    for (size_t row = 0; row < other->count; row++) {
        double start = other->times[row], first = trace_row(other, row)[sample.signal];
        double next = is_joined_to_next(trial, !sample.side, row)
                          ? trace_row(other, row + 1)[sample.signal]
                          : NAN,
               end = isnan(next) ? start : other->times[row + 1],
               slope = isnan(next) ? 0 : (next - first) / (end - start);
        Span part = span_intersection(reach, (Span){start, end});
        double a = first + slope * (part.from - start), b = first + slope * (part.until - start);
        if (part.from <= part.until && value >= fmin(a, b) - 1 && value <= fmax(a, b) + 1)
            return true;
    }
    return false;
}

static bool is_near_edge(const RowLog *log, double time, double distance)
{
    for (size_t row = 0; row < log->rows.count; row++) {
        if (log->kinds[row] != ROW_WHOLE && fabs(log->rows.times[row] - time) <= distance)
            return true;
    }
    return time <= log->rows.times[0] + distance || time >= row_log_last_time(log) - distance;
}

/* The sample is near an edge, and neither side excludes its time. */
static bool must_be_checked(const Trial *trial, SampleIndex sample)
{
    const RowLog *own = &trial->logs[sample.side], *other = &trial->logs[!sample.side];
    double time = time_of(trial, sample), max_lag = trial->limits.max_lag;
    size_t after = row_log_find(other, time), before = row_log_find_after(other, time);
    return !isnan(*value_of(trial, sample)) && own->kinds[sample.row] != ROW_CONTEXT &&
           !(before > 0 && other->kinds[before - 1] == ROW_CONTEXT) &&
           !(after < other->rows.count && other->kinds[after] == ROW_CONTEXT) &&
           (is_near_edge(own, time, max_lag) || is_near_edge(other, time, max_lag));
}

/* The other side has only whole rows as far as the summary may reach, and the sample is wanted for
 * certain. */
static bool must_violate(const Trial *trial, SampleIndex sample)
{
    const RowLog *other = &trial->logs[!sample.side];
    double time = time_of(trial, sample),
           reach = NEIGHBOURHOOD_REACH * trial->limits.max_lag + LONGEST_STEP;
    /* A stretch of blanks has rows only at its ends. */
    size_t first = row_log_find(other, time - reach);
    return trial->logs[sample.side].kinds[sample.row] != ROW_UNSURE &&
           !is_near_edge(other, time, reach) && other->kinds[first - 1] == ROW_WHOLE;
}

static size_t sample_count(const Trial *trial)
{
    return SIGNALS * (trial->logs[0].rows.count + trial->logs[1].rows.count);
}

static SampleIndex sample_at(const Trial *trial, size_t index)
{
    size_t row = index / SIGNALS, first_rows = trial->logs[0].rows.count;
    return row < first_rows ? (SampleIndex){SKORO_REFERENCE, row, index % SIGNALS}
                            : (SampleIndex){SKORO_SYSTEM, row - first_rows, index % SIGNALS};
}

static unsigned reports_of(const Trial *trial, SampleIndex sample)
{
    return trial->reports[sample.side][sample.row][sample.signal];
}

TEST(a_sample_that_has_a_partner_is_never_reported)
{
    size_t spared = 0, reported = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Trial *trial = trial_draw(seed);
        run_check(trial, ADVANCES[seed % COUNT(ADVANCES)]);
        for (size_t k = 0; k < sample_count(trial); k++) {
            SampleIndex sample = sample_at(trial, k);
            bool is_matched = has_partner(trial, sample);
            assert_for_seed(seed, reports_of(trial, sample) <= (is_matched ? 0 : 1));
            spared += is_matched && must_be_checked(trial, sample);
            reported += reports_of(trial, sample);
        }
        trial_destroy(trial);
    }
    assert_true(spared > SEEDS && reported > SEEDS);
}

/* Makes a sample near an edge grossly wrong. Returns false if a few tries find none. */
static bool plant_error(Trial *trial, SampleIndex *sample)
{
    for (int tries = 0; tries < 20; tries++) {
        *sample = sample_at(trial, random_below(&trial->random, sample_count(trial)));
        if (must_be_checked(trial, *sample)) {
            *value_of(trial, *sample) = random_chance(&trial->random, 0.5) ? GROSS : -GROSS;
            return true;
        }
    }
    return false;
}

TEST(a_gross_error_near_an_edge_is_reported_once_however_the_check_is_stepped)
{
    size_t violations = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Trial *trial = trial_draw(seed);
        SampleIndex sample;
        bool is_planted = plant_error(trial, &sample);
        for (size_t k = 0; is_planted && k < COUNT(ADVANCES); k++) {
            run_check(trial, ADVANCES[k]);
            assert_for_seed(seed, reports_of(trial, sample) == 1);
            bool is_certain = must_violate(trial, sample);
            unsigned found = trial->violations[sample.side][sample.row][sample.signal];
            assert_for_seed(seed, !is_certain || found == 1);
            violations += is_certain;
        }
        trial_destroy(trial);
    }
    assert_true(violations > SEEDS / 10);
}

TEST(the_steps_of_the_check_do_not_change_what_it_reports)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Trial *trial = trial_draw(seed);
        trial->has_allowance = false;
        run_check(trial, INFINITY);
        Trial *at_once = duplicate(trial, 1, sizeof *trial);
        run_check(trial, ADVANCES[1 + seed % (COUNT(ADVANCES) - 1)]);
        assert_for_seed(seed, !memcmp(trial->reports, at_once->reports, sizeof trial->reports));
        assert_for_seed(seed,
                        !memcmp(trial->violations, at_once->violations, sizeof trial->violations));
        free(at_once);
        trial_destroy(trial);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sample_that_has_a_partner_is_never_reported),
        cmocka_unit_test(a_gross_error_near_an_edge_is_reported_once_however_the_check_is_stepped),
        cmocka_unit_test(the_steps_of_the_check_do_not_change_what_it_reports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
