/* The sections `core` and `recordings`. They time the core on generated shapes and on real
 * recordings, against the plain sweep and against a comparison at equal times. */
#include <math.h>

#include "adapters/base/memory.h"
#include "bench.h"
#include "monitor/files/analysis/traces.h"

static const size_t WINDOWS[] = {10, 100, 1000};

/* Returns the minimum time of several runs. Short runs are repeated more often. */
static double min_time(size_t (*run)(const Pair *, SkoroMonitor *), const Pair *pair, bool plain,
                       size_t *result)
{
    SkoroOptions options = pair->options;
    options.plain_sweep = plain;
    SkoroMonitor *monitor = NULL;
    if (skoro_monitor_create(&options, &monitor) != SKORO_OK)
        die("no monitor");
    double min = INFINITY, start = clock_now();
    for (int runs = 0; runs < (plain ? 1 : 4) || (runs < 20 && clock_now() - start < 0.03);
         runs++) {
        skoro_monitor_forget(monitor, SKORO_REFERENCE);
        skoro_monitor_forget(monitor, SKORO_SYSTEM);
        double before = clock_now();
        *result = run(pair, monitor);
        min = fmin(min, clock_now() - before);
        if (min > 0.1)
            break;
    }
    skoro_monitor_destroy(monitor);
    return min;
}

static size_t run_feed(const Pair *pair, SkoroMonitor *monitor)
{
    size_t violations = 0;
    for (SkoroTrace left[2] = {pair->traces[0], pair->traces[1]};
         left[0].count + left[1].count > 0;) {
        SkoroVerdict verdict = SKORO_WAITING;
        if (skoro_monitor_feed(monitor, &left[0], &left[1], &verdict) != SKORO_OK)
            die("a sample was refused");
        violations += verdict == SKORO_VIOLATES;
    }
    return violations;
}

static inline bool push_row(const Pair *pair, SkoroMonitor *monitor, SkoroSide side, size_t row)
{
    SkoroVerdict verdict = SKORO_WAITING;
    skoro_monitor_push(monitor, side, pair->times[side][row],
                       pair->values[side] + row * pair->options.signal_count, &verdict);
    return verdict == SKORO_VIOLATES;
}

static size_t run_push(const Pair *pair, SkoroMonitor *monitor)
{
    size_t violations = 0, system = 0;
    for (size_t reference = 0; reference < pair->traces[0].count; reference++) {
        for (; system < pair->traces[1].count && pair->times[1][system] < pair->times[0][reference];
             system++)
            violations += push_row(pair, monitor, SKORO_SYSTEM, system);
        violations += push_row(pair, monitor, SKORO_REFERENCE, reference);
    }
    return violations;
}

static inline bool is_flagged(SkoroNorm norm, size_t signals, const double *weights,
                              const double *a, const double *b, double fraction)
{
    double total = 0;
    for (size_t k = 0; k < signals; k++) {
        double difference =
            fabs((fraction > 0 ? a[k] + fraction * (a[k + signals] - a[k]) : a[k]) - b[k]) *
            weights[k];
        total = norm == SKORO_L1     ? total + difference
                : norm == SKORO_L2   ? total + difference * difference
                : difference > total ? difference
                                     : total;
    }
    return total > 1;
}

/* The baseline without a time tolerance: compares row with row, or with the interpolated
 * reference. */
static size_t run_equal_times(const Pair *pair, SkoroMonitor *monitor)
{
    (void)monitor;
    size_t signals = pair->options.signal_count, flagged = 0, count = pair->traces[1].count;
    SkoroNorm norm = pair->options.norm;
    double weights[PAIR_MAX_SIGNALS];
    for (size_t k = 0; k < signals; k++)
        weights[k] = 1 / pair->signals[k].tolerance;
    const double *times = pair->times[0], *reference = pair->values[0], *system = pair->values[1];
    if (pair->traces[0].count == count) {
        for (size_t row = 0; row < count; row++)
            flagged += is_flagged(norm, signals, weights, reference + row * signals,
                                  system + row * signals, 0);
        return flagged;
    }
    for (size_t row = 0, before = 0;
         row < count && pair->times[1][row] <= times[pair->traces[0].count - 1]; row++) {
        while (times[before + 1] < pair->times[1][row])
            before++;
        double fraction =
            (pair->times[1][row] - times[before]) / (times[before + 1] - times[before]);
        flagged += is_flagged(norm, signals, weights, reference + before * signals,
                              system + row * signals, fraction);
    }
    return flagged;
}

double time_feed(const Pair *pair, bool plain, size_t *violations)
{
    return min_time(run_feed, pair, plain, violations);
}

/* Nanoseconds for each sample of the reference, including the system's samples in that time. */
typedef struct {
    double equal, feed, push, plain;
} SampleCosts;

static SampleCosts measure(Pair *pair, size_t plain_rows, const char *label)
{
    size_t flagged = 0, violations = 0, pushed = 0;
    double scale = 1e9 / (double)pair->traces[0].count;
    SampleCosts costs = {scale * min_time(run_equal_times, pair, false, &flagged),
                         scale * time_feed(pair, false, &violations),
                         scale * min_time(run_push, pair, false, &pushed), 0};
    double flagged_percent = 100 * (double)flagged / (double)pair->traces[1].count;
    /* The plain sweep's cost is the same throughout, so only the start is timed. */
    for (size_t side = 0; side < 2; side++)
        pair->traces[side] =
            trace_between(pair->traces[side], 1, -INFINITY, pair->times[0][plain_rows - 1]);
    costs.plain = 1e9 / (double)plain_rows * time_feed(pair, true, &pushed);
    printf("%-28s %7.1f %8.1f %8.1f %9.0f %7.0f%% %10zu\n", label, costs.equal, costs.feed,
           costs.push, costs.plain, flagged_percent, violations);
    return costs;
}

static void print_heading(void)
{
    printf("%-28s %7s %8s %8s %9s %8s %10s\n", "ns for a pair of samples", "equal", "feed", "push",
           "plain", "flagged", "violations");
}

enum { GROUPS = 7 };
typedef SampleCosts ShapeCosts[GROUPS][COUNT_OF(WINDOWS)];

static SampleCosts measure_case(SignalShape shape, size_t signals, SkoroNorm norm, size_t window)
{
    size_t plain_rows = signals == 64 ? 4000 : 8000;
    size_t rows = signals == 1 ? 200000 : signals == 8 ? 100000 : 30000;
    Pair *pair = shape_pair(shape, signals, norm, window, shape == SHAPE_NOISE ? plain_rows : rows);
    char *label =
        string_print("%-9s %2zu %-4s W=%zu", SHAPE_NAMES[shape], signals, NORM_NAMES[norm], window);
    SampleCosts costs = measure(pair, plain_rows, label);
    free(label);
    pair_destroy(pair);
    return costs;
}

/* Pure noise is slow to generate and to decide, so it runs in fewer sizes. */
static void measure_shape(SignalShape shape, ShapeCosts costs)
{
    static const struct {
        size_t signals;
        SkoroNorm norm;
    } SIZES[GROUPS] = {{1, SKORO_LINF},  {8, SKORO_LINF}, {8, SKORO_L1}, {8, SKORO_L2},
                       {64, SKORO_LINF}, {64, SKORO_L1},  {64, SKORO_L2}};
    for (size_t group = 0; group < GROUPS; group++) {
        for (size_t k = 0; k < COUNT_OF(WINDOWS); k++) {
            bool is_skipped = shape == SHAPE_NOISE && group > 1;
            costs[group][k] = is_skipped ? costs[1][k]
                                         : measure_case(shape, SIZES[group].signals,
                                                        SIZES[group].norm, WINDOWS[k]);
        }
    }
}

typedef struct {
    double speedup[COUNT_OF(WINDOWS)], growth, over_equal, over_equal_at_1000, over_plain;
} WorstRatios;

static WorstRatios worst_of(ShapeCosts costs, bool pushes)
{
    WorstRatios worst = {{INFINITY, INFINITY, INFINITY}, 0, 0, 0, 0};
    for (size_t group = 0; group < GROUPS; group++) {
        const SampleCosts *row = costs[group];
        for (size_t k = 0; k < COUNT_OF(WINDOWS); k++) {
            double cost = pushes ? row[k].push : row[k].feed;
            worst.speedup[k] = fmin(worst.speedup[k], row[k].plain / cost);
            worst.over_equal = fmax(worst.over_equal, cost / row[k].equal);
            worst.over_plain = fmax(worst.over_plain, cost / row[k].plain);
        }
        worst.over_equal_at_1000 =
            fmax(worst.over_equal_at_1000, (pushes ? row[2].push : row[2].feed) / row[2].equal);
        worst.growth =
            fmax(worst.growth, pushes ? row[2].push / row[0].push : row[2].feed / row[0].feed);
    }
    return worst;
}

static void report_hard_cases(ShapeCosts costs[SHAPES])
{
    double pushed = 0;
    for (SignalShape shape = 0; shape <= SHAPE_RATES; shape++)
        pushed = fmax(pushed, worst_of(costs[shape], true).over_equal_at_1000);
    puts("\nAt W = 1000, the worst against equal times:");
    report_target("at 95 % of both tolerances",
                  worst_of(costs[SHAPE_NEAR], false).over_equal_at_1000, "at most", 40);
    report_target("among decoys", worst_of(costs[SHAPE_DECOYS], false).over_equal_at_1000,
                  "at most", 40);
    report_target("one sample at a time, on the first four shapes", pushed, "at most", 10);
}

void bench_core(const char *program)
{
    (void)program;
    static ShapeCosts costs[SHAPES];
    print_heading();
    for (SignalShape shape = 0; shape < SHAPES; shape++)
        measure_shape(shape, costs[shape]);
    printf("\nThe worst of all sizes and norms, as feed / push:\n%-10s %15s %15s %15s %15s %15s\n",
           "", "plain/own W=100", "W=1000", "W=1000/W=10", "own/equal", "own/plain");
    for (SignalShape shape = 0; shape < SHAPES; shape++) {
        WorstRatios feed = worst_of(costs[shape], false), push = worst_of(costs[shape], true);
        printf("%-10s %7.0f /%6.0f %7.0f /%6.0f %7.1f /%6.1f %7.1f /%6.1f %7.2f /%6.2f\n",
               SHAPE_NAMES[shape], feed.speedup[1], push.speedup[1], feed.speedup[2],
               push.speedup[2], feed.growth, push.growth, feed.over_equal, push.over_equal,
               feed.over_plain, push.over_plain);
    }
    printf("%-10s %15s %15s %15s %15s %15s\n", "target", "at least 10", "at least 100", "at most 2",
           "at most 10", "at most 2");
    report_hard_cases(costs);
}

static void measure_recording(const json_t *listed)
{
    char *paths[2];
    for (size_t side = 0; side < 2; side++)
        paths[side] = string_print("../shared/traces/%s", json_text_at(listed, STREAM_NAMES[side]));
    json_t *signals = json_object_get(listed, "signals");
    const char **names = allocate(json_object_size(signals), sizeof(char *));
    Request request = {.files = {{.path = paths[0]}, {.path = paths[1]}},
                       .signals.items = names,
                       .has_defaults = true};
    for (void *entry = json_object_iter(signals); entry;
         entry = json_object_iter_next(signals, entry))
        names[request.signals.count++] = json_object_iter_key(entry);
    Snapshot traces;
    Problem problem;
    Comparison *comparison = comparison_open(&request, &problem);
    if (!comparison || !comparison_load(comparison, NULL, &problem) ||
        !traces_collect(&traces, comparison, comparison_check(comparison, 0), ONLY_RUNS, &problem))
        die("%s", problem.text);

    const Trace *loaded = traces.traces;
    size_t rows = loaded[0].count < loaded[1].count ? loaded[0].count : loaded[1].count;
    Pair *pair = pair_create(request.signals.count, rows);
    for (size_t k = 0; k < 2 * rows; k++)
        memcpy(pair_add(pair, (SkoroSide)(k % 2), loaded[k % 2].times[k / 2]),
               trace_row(&loaded[k % 2], k / 2), loaded->signals * sizeof(double));
    for (size_t k = 0; k < request.signals.count; k++)
        pair->signals[k].tolerance = json_number_at(signals, request.signals.items[k]);
    pair->options.time_tolerance = json_number_at(listed, "time_tolerance");
    while (strcmp(NORM_NAMES[pair->options.norm], json_text_at(listed, "norm")) != 0)
        pair->options.norm++;
    measure(pair, rows, json_text_at(listed, "system"));
    pair_destroy(pair);
    snapshot_free(&traces);
    comparison_close(comparison);
    free((void *)names);
    free(paths[0]);
    free(paths[1]);
}

void bench_recordings(const char *program)
{
    (void)program;
    json_t *cases = json_load_file("../shared/traces/cases.json", 0, NULL);
    if (cases)
        print_heading();
    else
        puts("../shared/traces is absent, so this is skipped.");
    for (size_t k = 0; k < json_array_size(cases); k++)
        measure_recording(json_array_get(cases, k));
    json_decref(cases);
}
