/* `skoro distance` computes the exact Skorokhod distance between two recordings, for each check.
 * The checks are measured in parallel, and reported in order. */
#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "adapters/recording/csv_writer.h"
#include "file_options.h"
#include "monitor/files/analysis/traces.h"
#include "monitor/files/input/parallel.h"
#include "monitor/files/setup/input_report.h"
#include "output_files.h"
#include "skoro/exact.h"

/* With no time tolerance or window to limit it, the free-space diagram has a cell for each pair of
 * rows. */
static const double MAX_FRECHET_CELLS = 1e9;

/* Both tables are indexed by SkoroDistance.cause. */
static const char *const CAUSE_NAMES[] = {"start", "end", "point-segment", "two-balls", "window"};
static const char *const CAUSE_PHRASES[] = {
    "the first samples", "the last samples", "a sample that comes no nearer to the other trace",
    "two samples that must meet one point of the other trace",
    "two samples that the window forces together"};

typedef struct {
    const CheckConfig *config;
    double epoch; /* is added to the result's times, to give those of the files */
    bool has_path;
    SkoroDistance result;
} CheckDistance;

typedef struct {
    const Arguments *arguments;
    const Comparison *comparison;
    CheckDistance *measurements;
    json_t *results;
    bool violates;
} DistanceTask;

static const char RETIMING_HEADER[] = "reference_time,system_time,reference_sample,system_sample";

static void write_no_retiming(const char *why, Buffer *file)
{
    buffer_print(file, "%s\n# error: %s\n", RETIMING_HEADER, why);
}

static const OutputOption OUTPUTS[] = {{"--retiming", RETIMING_HEADER, write_no_retiming}, {0}};

static const char *why_no_path(const CheckDistance *measurement)
{
    return check_config_options(measurement->config).window != SKORO_WINDOW_AUTO
               ? "the window leaves no path from the first samples to the last; raise --window"
               : "with a time tolerance of 0 there is no path, since the files do not start and "
                 "end "
                 "together";
}

static void add_retiming(const SkoroDistance *result, double epoch, Buffer *file)
{
    buffer_print(file, "%s\n", RETIMING_HEADER);
    for (const SkoroPairing *point = result->retiming;
         point < result->retiming + result->retiming_count; point++) {
        csv_add_time(file, epoch, point->times[SKORO_REFERENCE]);
        buffer_add_text(file, ",");
        csv_add_row(file, epoch, point->times[SKORO_SYSTEM], point->samples, 2);
    }
}

static bool write_retiming(const Arguments *arguments, const CheckDistance *measurement,
                           Problem *problem)
{
    if (!has_option(arguments, "--retiming"))
        return true;
    Buffer file = {0};
    if (measurement->has_path)
        add_retiming(&measurement->result, measurement->epoch, &file);
    else
        write_no_retiming(why_no_path(measurement), &file);
    bool is_written = output_files_write(arguments, "--retiming", &file, problem);
    buffer_free(&file);
    return is_written;
}

static json_t *result_json(const CheckDistance *measurement)
{
    const SkoroDistance *result = &measurement->result;
    return json_pack("{sf sb s{ss sf sf ss ss}}", "distance", result->distance, "attained",
                     result->attained, "cause", "kind", CAUSE_NAMES[result->cause],
                     "reference_time", measurement->epoch + result->where.times[SKORO_REFERENCE],
                     "system_time", measurement->epoch + result->where.times[SKORO_SYSTEM],
                     "signal", measurement->config->names.items[result->signal], "limit",
                     result->time_decides ? "time" : "value");
}

static void print_result(const CheckDistance *measurement)
{
    const SkoroDistance *result = &measurement->result;
    printf("distance  %.12g\nattained  %s\n", result->distance,
           result->attained ? "yes" : "no: every best retiming has to pause");
    printf("cause     %s in %s, at t=%.14g of the reference and t=%.14g of the system:\n          "
           "%s (%s)\n",
           result->time_decides ? "the timing" : "the value",
           measurement->config->names.items[result->signal],
           measurement->epoch + result->where.times[SKORO_REFERENCE],
           measurement->epoch + result->where.times[SKORO_SYSTEM], CAUSE_PHRASES[result->cause],
           CAUSE_NAMES[result->cause]);
}

static json_t *report_no_path(const DistanceTask *task, const CheckDistance *measurement)
{
    const char *why = why_no_path(measurement);
    if (!has_option(task->arguments, "--json"))
        printf("distance  none: %s\n", why);
    return json_pack("{sn sb sn ss}", "distance", "attained", false, "cause", "message", why);
}

static bool check_traces(const DistanceTask *task, const Snapshot *traces,
                         const SkoroOptions *options, Problem *problem)
{
    const CheckConfig *config = traces->config;
    if (check_config_has_condition(config) || config->early != config->late)
        return FAIL(
            problem,
            "the check \"%s\" has %s, which the exact distance does not take; `skoro check` "
            "gives its distance to 1 %%",
            config->name, config->early != config->late ? "two time tolerances" : "a `when`");
    for (size_t side = 0; side < 2; side++) {
        const Recording *recording = comparison_recording(task->comparison, side);
        if (traces->breaks[side].count > 0)
            return FAIL(problem,
                        "%s: it has a gap longer than `max_gap`, so it has no single distance; use "
                        "`skoro check`",
                        recording_name(recording));
        if (traces->traces[side].count == 0)
            return FAIL(problem,
                        "%s: no row is left to compare; check --from and --until, and that every "
                        "signal has values",
                        recording_name(recording));
    }
    double cells = (double)traces->traces[0].count * (double)traces->traces[1].count;
    if (isinf(options->time_tolerance) && options->window == SKORO_WINDOW_AUTO &&
        cells > MAX_FRECHET_CELLS)
        return FAIL(
            problem,
            "with --frechet, the product of the files' rows is limited to %.0f; give a --window",
            MAX_FRECHET_CELLS);
    return true;
}

static bool measure(const DistanceTask *task, const Snapshot *snapshot, CheckDistance *measurement,
                    Progress *progress, Problem *problem)
{
    SkoroOptions options = check_config_options(snapshot->config);
    if (has_option(task->arguments, "--frechet"))
        options.time_tolerance = INFINITY;
    if (!check_traces(task, snapshot, &options, problem))
        return false;
    SkoroTrace reference = trace_view(&snapshot->traces[0]),
               system = trace_view(&snapshot->traces[1]);
    SkoroError error = skoro_distance(&options, &reference, &system, progress_show, progress,
                                      &measurement->result);
    measurement->config = snapshot->config;
    measurement->epoch = snapshot->epoch;
    measurement->has_path = error == SKORO_OK;
    if (error == SKORO_ERROR_NOT_FINITE)
        return FAIL(problem, "the differences are too large for a number to hold, once divided by "
                             "their tolerances; raise the tolerances");
    return error == SKORO_OK || error == SKORO_ERROR_NO_PATH ||
           FAIL(problem, "the distance was not found: %s", skoro_error_text(error));
}

static bool measure_check(void *context, size_t check, Progress *progress, Problem *problem)
{
    const DistanceTask *task = context;
    Snapshot traces;
    bool is_done = traces_collect(&traces, task->comparison,
                                  comparison_check(task->comparison, check), ONLY_RUNS, problem) &&
                   measure(task, &traces, &task->measurements[check], progress, problem);
    snapshot_free(&traces);
    return is_done;
}

static bool report(DistanceTask *task, const CheckDistance *measurement, Problem *problem)
{
    bool is_plain = !has_option(task->arguments, "--json");
    if (is_plain && comparison_config(task->comparison)->checks.count > 1)
        printf("%s%s:\n", json_array_size(task->results) > 0 ? "\n" : "",
               measurement->config->name);
    if (!measurement->has_path) {
        json_array_append_new(task->results, report_no_path(task, measurement));
        task->violates = true;
        return write_retiming(task->arguments, measurement, problem);
    }
    json_array_append_new(task->results, result_json(measurement));
    if (is_plain)
        print_result(measurement);
    if (has_option(task->arguments, "--threshold") || has_option(task->arguments, "--config"))
        task->violates |=
            measurement->result.distance > measurement->config->threshold * (1 + 1e-9);
    return write_retiming(task->arguments, measurement, problem);
}

/* Prints the result with the largest distance. With several checks, it also lists all results. */
static void print_json(const DistanceTask *task)
{
    json_t *largest = NULL;
    for (size_t k = 0; k < json_array_size(task->results); k++) {
        json_t *result = json_array_get(task->results, k);
        if (!largest || isnan(json_number_at(result, "distance")) ||
            json_number_at(result, "distance") > json_number_at(largest, "distance"))
            largest = result;
        if (json_array_size(task->results) > 1)
            json_put_text(result, "name",
                          comparison_config(task->comparison)->checks.items[k].name);
    }
    json_t *json = json_copy(largest);
    if (json_array_size(task->results) > 1)
        json_object_set(json, "checks", task->results);
    input_report_put_json(task->comparison, json);
    json_print(json, stdout);
    json_decref(json);
}

static void print_input_report(const Comparison *comparison)
{
    Buffer text = {0};
    buffer_add_text(&text, "\n");
    input_report_describe(comparison, "", false, &text);
    print_and_free(&text);
}

static bool measure_all(DistanceTask *task, Comparison *comparison, Problem *problem)
{
    size_t count = comparison_config(comparison)->checks.count;
    if (count > 1 && has_option(task->arguments, "--retiming"))
        return FAIL(
            problem,
            "--retiming writes one retiming, and there are %zu checks; pick one with --signals",
            count);
    Progress progress = progress_start("finding the distance");
    task->measurements = allocate(count, sizeof *task->measurements);
    bool is_done = comparison_require_signals(comparison, problem) &&
                   comparison_load(comparison, &progress, problem) &&
                   comparison_require_one_finite_run(comparison, problem);
    if (is_done)
        comparison_trim_model(comparison);
    is_done = is_done && parallel_run(measure_check, task, count, &progress, problem);
    progress_end(&progress);
    for (size_t k = 0; k < count; k++) {
        is_done = is_done && report(task, &task->measurements[k], problem);
        skoro_distance_free(&task->measurements[k].result);
    }
    free(task->measurements);
    if (!is_done)
        return false;
    input_report_log_warnings(comparison);
    if (has_option(task->arguments, "--json"))
        print_json(task);
    else
        print_input_report(comparison);
    return true;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Request request;
    DistanceTask task = {arguments, .results = json_array()};
    bool is_done = request_from(arguments, &request, problem);
    if (is_done) {
        request.has_defaults = true;
        if (has_option(arguments, "--frechet") && has_option(arguments, "--time-tolerance"))
            log_line("warning: --time-tolerance is not used, since --frechet ignores time");
        Comparison *comparison =
            comparison_from(&request, !has_option(arguments, "--json"), problem);
        task.comparison = comparison;
        is_done = comparison && measure_all(&task, comparison, problem);
        comparison_close(comparison);
    }
    request_free(&request);
    json_decref(task.results);
    return !is_done ? EXIT_BAD_INPUT : task.violates ? EXIT_VIOLATES : EXIT_CONFORMS;
}

static const Option OPTIONS[] = {
    {"--frechet", NULL, "ignore time differences, which gives the Frechet distance"},
    {"--retiming", "FILE.csv", "write the retiming that proves the distance"},
    {0},
};

const Command COMMAND_DISTANCE = {
    .name = "distance",
    .operands = "REFERENCE SYSTEM",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "compute the exact distance between two recordings",
    .description =
        "Computes the Skorokhod distance between two recordings, with their first samples\n"
        "matched to each other, and likewise their last. It also reports where the\n"
        "distance is decided. The tolerances are 1 unless you give them.\n"
        "The exit status is 1 if no retiming exists, or if the distance exceeds a\n"
        "threshold given by --threshold or --config.",
    .options = {{.table = COMPARISON_OPTIONS},
                {.table = SELECTION_OPTIONS},
                {.table = OPTIONS},
                {.table = MODEL_OPTIONS},
                {.table = READING_OPTIONS},
                {.table = ORIGIN_OPTIONS}},
    .per_side_groups = 2,
    .outputs = OUTPUTS,
    .examples =
        "  skoro distance model.csv rig.csv --tolerance 0.5 --time-tolerance 20ms\n"
        "  skoro distance planned.csv driven.csv --frechet --norm l2 --retiming match.csv\n",
    .run = run,
};
