/* `skoro tune` measures, for each signal, the tolerances that known-good runs need. It shows the
 * trade-off between value and time, and prints a config under which all of those runs conform. */
#include "adapters/base/memory.h"
#include "adapters/event.h"
#include "adapters/os/console.h"
#include "adapters/yaml_tree.h"
#include "file_options.h"
#include "monitor/files/analysis/tuning.h"
#include "monitor/files/input/parallel.h"
#include "monitor/files/setup/input_report.h"

typedef struct {
    Names signals;
    ToleranceCurve *needs; /* one for each of `signals` */
    json_t *rename;        /* the system's `rename` key, for the printed config */
    json_t *streams[2];    /* the stream sections of the printed config */
    size_t runs;
    const Comparison *comparison; /* of the current run */
    Progress progress;
    Buffer input_report; /* how the first two files were read */
} Tuning;

static const char *signal_of(const Comparison *comparison, size_t check)
{
    return comparison_config(comparison)->checks.items[check].names.items[0];
}

static void add_signal(Tuning *tuning, const char *name)
{
    size_t count = tuning->signals.count, index = names_add(&tuning->signals, text_of(name));
    if (index == count) {
        tuning->needs = reallocate(tuning->needs, count + 1, sizeof *tuning->needs);
        tuning->needs[index] = (ToleranceCurve){.name = tuning->signals.items[index]};
    }
    const char *own_name = comparison_own_name(tuning->comparison, SKORO_SYSTEM, name);
    if (!recording_contents(comparison_recording(tuning->comparison, SKORO_SYSTEM))->is_nameless &&
        strcmp(own_name, name) != 0)
        json_put_text(tuning->rename, name, own_name);
}

static bool measure_signal(void *context, size_t check, Progress *progress, Problem *problem)
{
    const Tuning *tuning = context;
    const char *name = signal_of(tuning->comparison, check);
    ToleranceCurve *curve = &tuning->needs[names_find(&tuning->signals, text_of(name))];
    const BoundCheck *bound = comparison_check(tuning->comparison, check);
    Snapshot snapshot;
    RunRows rows = {0};
    bool is_added =
        traces_collect(&snapshot, tuning->comparison, bound, ONLY_RUNS, problem) &&
        traces_collect_rows(&rows, tuning->comparison, bound, ONLY_RUNS, problem) &&
        (tolerance_curve_add_run(curve, &snapshot, &rows, progress) ||
         FAIL(problem,
              "%s: its \"%s\" shares no time with the reference and the runs before "
              "it; leave the run or the signal out",
              recording_name(comparison_recording(tuning->comparison, SKORO_SYSTEM)), name));
    snapshot_free(&snapshot);
    run_rows_free(&rows);
    /* A model starts and ends with each run, so runs of different lengths need no `from` or
     * `until`. */
    if (comparison_config(tuning->comparison)->streams[SKORO_REFERENCE].model.path)
        tolerance_curve_forget_extent(curve);
    return is_added;
}

static bool measure_signals(Tuning *tuning, const Comparison *comparison, Problem *problem)
{
    size_t count = comparison_config(comparison)->checks.count;
    tuning->comparison = comparison;
    for (size_t k = 0; k < count; k++)
        add_signal(tuning, signal_of(comparison, k));
    return parallel_run(measure_signal, tuning, count, &tuning->progress, problem);
}

/* Replaces the reference's example endpoint by the keys of the model. */
static void add_model_keys(json_t *reference, const ModelConfig *model, json_t *keys)
{
    json_object_clear(reference);
    /* A config's paths are relative to its folder, which is not known yet, so this one is
     * absolute. */
    char *path = realpath(model->path, NULL);
    json_put_text(reference, "fmu", path ? path : model->path);
    free(path);
    ModelConfig defaults = model_config_default();
    const char *chosen[] = {"step",
                            "start_time",
                            "parameters",
                            "inputs",
                            model->timeout != defaults.timeout ? "timeout" : "",
                            model->max_memory != defaults.max_memory ? "max_memory" : ""};
    for (size_t k = 0; k < COUNT_OF(chosen); k++)
        json_object_set(reference, chosen[k], json_object_get(keys, chosen[k]));
}

/* Copies the stream keys that the options set into the config, since the tolerances depend
 * on them. */
static void add_stream_keys(Tuning *tuning, const Comparison *comparison)
{
    static const char *const KEPT[] = {"rename",   "derive",     "time_origin", "max_gap",
                                       "nan",      "separator",  "decimal",     "header_row",
                                       "data_row", "date_order", "name_column", "value_column"};
    json_t *config = config_json(comparison_config(comparison));
    for (size_t side = 0; side < 2; side++) {
        const StreamConfig *stream = &comparison_config(comparison)->streams[side];
        json_t *keys = json_object_get(config, STREAM_NAMES[side]);
        if (stream->model.path)
            add_model_keys(tuning->streams[side], &stream->model, keys);
        json_t *changes = stream_config_changes(stream);
        for (size_t k = 0; k < COUNT_OF(KEPT); k++)
            json_object_set(tuning->streams[side], KEPT[k], json_object_get(changes, KEPT[k]));
        json_decref(changes);
    }
    json_decref(config);
}

static bool add_run(Tuning *tuning, const Request *request, Problem *problem)
{
    tuning->progress.label = request->files[SKORO_SYSTEM].path;
    Comparison *comparison = comparison_from(request, false, problem);
    bool is_added = comparison && comparison_require_signals(comparison, problem) &&
                    comparison_load(comparison, &tuning->progress, problem) &&
                    comparison_require_one_finite_run(comparison, problem) &&
                    measure_signals(tuning, comparison, problem);
    progress_end(&tuning->progress);
    if (is_added)
        input_report_log_warnings(comparison);
    if (is_added && tuning->runs == 0) {
        input_report_describe(comparison, "# ", false, &tuning->input_report);
        add_stream_keys(tuning, comparison);
    }
    comparison_close(comparison);
    tuning->runs++;
    return is_added;
}

static void print_curve(const ToleranceCurve *curve)
{
    enum { BAR = 30 };
    fprintf(stderr, "%s\n  time tolerance  value tolerance needed\n", curve->name);
    for (size_t step = 0; step < curve->steps; step++) {
        int length = curve->needs[0] > 0
                         ? (int)ceil(BAR * fmin(1, curve->needs[step] / curve->needs[0]))
                         : 0;
        fprintf(stderr, "  %14s  %-10.3g %.*s%s\n", duration_text(curve->times[step]).text,
                curve->needs[step], length, "##############################",
                step == tolerance_curve_knee(curve) ? "  <- the knee" : "");
    }
    fputc('\n', stderr);
}

/* Returns only the keys that tuning chose, so that the config does not spell out the defaults. */
static json_t *brief_json(const CheckConfig *check, bool *is_cut)
{
    json_t *full = check_config_json(check), *brief = json_object();
    const struct {
        const char *key;
        bool is_shown;
    } KEYS[] = {{"name", true},
                {"signals", true},
                {"time_tolerance", true},
                {"interpolation", check->hold},
                {"from", !isnan(check->from)},
                {"until", !isnan(check->until)}};
    for (size_t k = 0; k < COUNT_OF(KEYS); k++) {
        if (KEYS[k].is_shown)
            json_object_set(brief, KEYS[k].key, json_object_get(full, KEYS[k].key));
    }
    *is_cut |= !isnan(check->from) || !isnan(check->until);
    json_decref(full);
    return brief;
}

static bool print_config(const Tuning *tuning, double margin, bool hold, Problem *problem)
{
    CheckList checks = {0};
    json_t *list = json_array();
    bool is_cut = false;
    for (const ToleranceCurve *curve = tuning->needs; curve < tuning->needs + tuning->signals.count;
         curve++) {
        if (curve->runs < tuning->runs) {
            log_line("warning: \"%s\" is left out, since not every run has it", curve->name);
            continue;
        }
        if (!tolerance_curve_is_feasible(curve)) {
            log_line(
                "warning: \"%s\" is left out, since its states differ at any time tolerance tried",
                curve->name);
            continue;
        }
        print_curve(curve);
        tolerance_curve_add_check(curve, margin, hold, &checks);
        json_array_append_new(list, brief_json(&checks.items[checks.count - 1], &is_cut));
    }
    json_t *config = json_pack("{sO sO so}", "reference", tuning->streams[SKORO_REFERENCE],
                               "system", tuning->streams[SKORO_SYSTEM], "checks", list);
    json_object_update_missing(tuning->rename,
                               json_object_get(tuning->streams[SKORO_SYSTEM], "rename"));
    if (json_object_size(tuning->rename) > 0)
        json_object_set(json_object_get(config, "system"), "rename", tuning->rename);
    Buffer text = {0};
    buffer_print(
        &text,
        "# Tolerances that %zu good run%s need%s, with a margin of at least %g%% in value "
        "and in time.\n"
        "# `skoro check --config` takes this as it is. For `skoro monitor`, fill in your "
        "endpoints.\n%s",
        tuning->runs, tuning->runs == 1 ? "" : "s", tuning->runs == 1 ? "s" : "", 100 * margin,
        is_cut ? "# The runs differ in length, so `from` and `until` select their common span. "
                 "Remove them for a live monitor.\n"
               : "");
    buffer_add_text(&text, buffer_text(&tuning->input_report));
    yaml_write(config, &text);
    bool has_checks = checks.count > 0;
    if (has_checks)
        fputs(buffer_text(&text), stdout);
    buffer_free(&text);
    json_decref(config);
    checks_free(&checks);
    return has_checks || FAIL(problem, "no signal is left; leave out the runs that differ");
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    const char *margin_text = option_value(arguments, "--margin");
    double margin = 0.25;
    Request request;
    Tuning tuning = {
        .rename = json_object(),
        .streams = {json_pack("{ss ss}", "connect", "tcp://127.0.0.1:5555", "topic", "ref"),
                    json_pack("{ss ss}", "connect", "tcp://127.0.0.1:5556", "topic", "sut")},
        .progress = progress_start("")};
    bool is_done = request_from(arguments, &request, problem);
    if (margin_text &&
        !(percent_parse(text_of(margin_text), &margin) && margin >= 0 && margin <= 100))
        is_done =
            FAIL(problem, "--margin must be a percentage such as 25%%, not \"%s\"", margin_text);
    if (arguments->operand_count > 2 && strcmp(arguments->operands[0], "-") == 0)
        is_done = FAIL(problem,
                       "the reference is read once for each run, so it cannot be standard input");
    request.has_defaults = true;
    request.overrides.items[request.overrides.count++] = (Override){"each", "--each", "true"};
    for (size_t k = 1; is_done && k < arguments->operand_count; k++) {
        request.files[SKORO_SYSTEM].path = arguments->operands[k];
        is_done = add_run(&tuning, &request, problem);
    }
    is_done = is_done && print_config(&tuning, margin, has_option(arguments, "--hold"), problem);
    request_free(&request);
    names_free(&tuning.signals);
    free(tuning.needs);
    buffer_free(&tuning.input_report);
    json_decref(tuning.rename);
    json_decref(tuning.streams[0]);
    json_decref(tuning.streams[1]);
    return is_done ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--margin", "X%", "how much to add to both tolerances (default 25%)"},
    {"--smooth", "D", "apply a running median of this duration to both sides"},
    {"--hold", NULL, "hold each value until the next sample, instead of interpolating"},
    {0},
};

const Command COMMAND_TUNE = {
    .name = "tune",
    .operands = "REFERENCE GOOD...",
    .min_operands = 2,
    .max_operands = SIZE_MAX,
    .summary = "find the tolerances that known-good runs need",
    .description =
        "Finds tolerances from recordings that are known to be good. For each signal, it\n"
        "shows on standard error how the required value tolerance falls as the time\n"
        "tolerance grows, and picks the knee of that curve. It then prints a config under\n"
        "which every run conforms.",
    .options = {{.table = OPTIONS},
                {.table = SELECTION_OPTIONS},
                {.table = MODEL_OPTIONS},
                {.table = READING_OPTIONS},
                {.table = ORIGIN_OPTIONS}},
    .per_side_groups = 2,
    .examples = "  skoro tune model.csv good1.csv good2.csv > rig.yaml\n"
                "  skoro check model.csv new.csv --config rig.yaml\n",
    .run = run,
};
