#include "comparison.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"
#include "adapters/sample/unusable_value.h"
#include "assumed_time.h"
#include "choose_checks.h"
#include "model_recording.h"
#include "monitor/files/input/parallel.h"
#include "percent_tolerance.h"
#include "unused_settings.h"

struct Comparison {
    Config config;
    FilePair files;
    FileBinding *binding;
    LeftOut left_out;
    double offset;
};

static bool open_file(Comparison *comparison, const FileRequest *request, size_t side,
                      Problem *problem)
{
    Recording **recordings = comparison->files.recordings;
    StreamConfig *stream = &comparison->config.streams[side];
    if (!request_override(request, stream, problem) ||
        !request_refuse_time_formula(request, NULL, stream, problem))
        return false;
    ReadOptions options = request_read_options(request, stream);
    const char *hint =
        side > 0 && recordings[0] ? recording_contents(recordings[0])->time_column : NULL;
    snprintf(options.preferred_time, sizeof options.preferred_time, "%s", hint ? hint : "");
    if (!(recordings[side] = recording_open(request->path, &options, stream, problem)))
        return false;
    recording_log_warnings(recordings[side]);
    const Contents *contents = recording_contents(recordings[side]);
    return request_refuse_time_formula(request, contents, stream, problem) &&
           request_derive(request, contents, stream, problem);
}

/* The system must be open already, since its formulas may feed the model. The model takes its
 * time from the system, so it gets no time origin of its own. */
static bool open_model(Comparison *comparison, const FileRequest *request, Problem *problem)
{
    FilePair *files = &comparison->files;
    StreamConfig *stream = &comparison->config.streams[SKORO_REFERENCE];
    if (!request_override(request, stream, problem) ||
        !stream_config_set(stream, "time_origin", "", "none", problem) ||
        !(files->model = model_plan_open(&comparison->config, problem)))
        return false;
    const Contents *contents = &files->model->model->contents;
    files->recordings[SKORO_REFERENCE] = recording_create(contents, stream);
    return request_derive(request, contents, stream, problem);
}

static bool open_recordings(Comparison *comparison, const Request *request, Problem *problem)
{
    const FileRequest *files = request->files;
    StreamConfig *reference = &comparison->config.streams[SKORO_REFERENCE];
    if (strcmp(files[0].path, "-") == 0 && strcmp(files[1].path, "-") == 0)
        return FAIL(problem, "only one of the two files can be standard input");
    return request_model(request, reference, problem) &&
           (reference->model.path || open_file(comparison, &files[0], SKORO_REFERENCE, problem)) &&
           open_file(comparison, &files[1], SKORO_SYSTEM, problem) &&
           (!reference->model.path || open_model(comparison, &files[0], problem));
}

static bool prepare(Comparison *comparison, const Request *request, Problem *problem)
{
    config_init(&comparison->config);
    comparison->offset = NAN;
    comparison->files.config = &comparison->config;
    if (request_has_config(request) && !config_load(&comparison->config, request->configs.items,
                                                    request->configs.count, CONFIG_FILES, problem))
        return false;
    unused_settings_log_keys(&comparison->config, request);
    /* Without a config, nothing says that a column called seq counts samples. */
    for (size_t side = 0; side < 2 && !request_has_config(request); side++)
        stream_config_set(&comparison->config.streams[side], "seq", "", "none", problem);
    SignalSet ignored = {0};
    bool is_chosen = open_recordings(comparison, request, problem) &&
                     file_pair_prepare(&comparison->files, problem) &&
                     choose_checks(&comparison->files, request, &ignored, problem);
    if (is_chosen) {
        comparison->left_out = left_out_find(&comparison->files, request, &ignored);
        assumed_time_warn(&comparison->files, !request->has_defaults);
        unused_settings_log_options(&comparison->files, request);
    }
    signal_set_free(&ignored);
    return is_chosen && (comparison->binding = file_binding_create(&comparison->files, problem)) &&
           (!comparison->files.model ||
            model_recording_fill(comparison->files.model,
                                 file_binding_picks(comparison->binding, SKORO_REFERENCE),
                                 comparison_recording(comparison, SKORO_SYSTEM), problem)) &&
           percent_tolerances_resolve(&comparison->config.checks, comparison->binding,
                                      comparison_recording(comparison, SKORO_REFERENCE),
                                      request->floor, problem);
}

Comparison *comparison_open(const Request *request, Problem *problem)
{
    Comparison *comparison = allocate(1, sizeof *comparison);
    if (prepare(comparison, request, problem))
        return comparison;
    comparison_close(comparison);
    return NULL;
}

const Config *comparison_config(const Comparison *comparison)
{
    return &comparison->config;
}

const BoundCheck *comparison_check(const Comparison *comparison, size_t check)
{
    return file_binding_check(comparison->binding, check);
}

const bool *comparison_on_change(const Comparison *comparison, size_t side)
{
    return file_binding_on_change(comparison->binding, side);
}

Recording *comparison_recording(const Comparison *comparison, size_t side)
{
    return comparison->files.recordings[side];
}

const LeftOut *comparison_left_out(const Comparison *comparison)
{
    return &comparison->left_out;
}

const Names *comparison_conversions(const Comparison *comparison, size_t side)
{
    return file_binding_conversions(comparison->binding, side);
}

bool comparison_pairs_by_position(const Comparison *comparison)
{
    return comparison->files.pairs_by_position;
}

static bool load_side(void *context, size_t side, Progress *progress, Problem *problem)
{
    return recording_load(comparison_recording(context, side), progress, problem);
}

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem)
{
    return parallel_run(load_side, comparison, 2, progress, problem);
}

void comparison_shift_system(Comparison *comparison, double offset)
{
    comparison->offset = offset;
    recording_shift(comparison_recording(comparison, SKORO_SYSTEM), offset);
    Span spans[2];
    for (size_t side = 0; side < 2; side++) {
        const Recording *recording = comparison_recording(comparison, side);
        SkoroTrace rows = recording_rows(recording, 1);
        spans[side] = span_shifted((Span){rows.times[0], rows.times[rows.count - 1]},
                                   recording_epoch(recording, 1));
    }
    const CheckList *checks = &comparison->config.checks;
    for (CheckConfig *check = checks->items; check < checks->items + checks->count; check++) {
        double uncovered = (fabs(offset) + check_config_max_lag(check)) * (1 + 1e-6);
        if (isnan(check->from) && fabs(spans[0].from - spans[1].from) <= uncovered)
            check->from = fmax(spans[0].from, spans[1].from);
        if (isnan(check->until) && fabs(spans[0].until - spans[1].until) <= uncovered)
            check->until = fmin(spans[0].until, spans[1].until);
    }
}

void comparison_trim_model(Comparison *comparison)
{
    const Recording *system = comparison_recording(comparison, SKORO_SYSTEM);
    SkoroTrace rows = recording_rows(system, 1);
    double end = recording_epoch(system, 1) + rows.times[rows.count - 1];
    const CheckList *checks = &comparison->config.checks;
    for (size_t k = 0; comparison->files.model && k < checks->count; k++)
        checks->items[k].until = fmin(checks->items[k].until, end);
}

double comparison_offset(const Comparison *comparison)
{
    return comparison->offset;
}

const char *comparison_own_name(const Comparison *comparison, size_t side, const char *signal)
{
    return channel_match_channel(&comparison->files, channel_match_find(&comparison->files, signal),
                                 side)
        ->name;
}

void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem)
{
    const FilePair *files = &comparison->files;
    const Channel *reference =
        channel_match_channel(files, channel_match_find(files, signal), SKORO_REFERENCE);
    size_t side = reference && channel_can_be_read(reference);
    recording_explain_missing(files->recordings[side], signal, problem);
    Names wanted = {0};
    names_add(&wanted, text_of(signal));
    file_pair_suggest_rename(files, side, &wanted, problem);
    names_free(&wanted);
}

bool comparison_require_signals(const Comparison *comparison, Problem *problem)
{
    for (size_t k = 0; k < comparison->config.checks.count; k++) {
        const Names *missing = &comparison_check(comparison, k)->missing;
        if (missing->count > 0) {
            comparison_explain_missing(comparison, missing->items[0], problem);
            return false;
        }
    }
    return true;
}

bool comparison_require_one_finite_run(const Comparison *comparison, Problem *problem)
{
    for (size_t side = 0; side < 2; side++) {
        const Recording *recording = comparison_recording(comparison, side);
        BadRow bad = recording_bad_row(recording);
        if (!recording_require_one_run(recording, problem))
            return false;
        if (!isnan(bad.time) && is_unknown(bad.value))
            return FAIL(problem, "%s: %s", recording_name(recording),
                        unknown_reason(bad.value).text);
        if (!isnan(bad.time) && is_unusable(bad.value))
            return FAIL(problem,
                        "%s%s: a value at t=%.14g is %s; empty its cell, or leave its signal out "
                        "with --ignore",
                        recording_name(recording), line_suffix(bad.line).text, bad.time,
                        unusable_description(bad.value).text);
        if (!isnan(bad.time))
            return FAIL(
                problem,
                "%s%s: a value at t=%.14g is NaN or infinite; give --nan skip if that means "
                "\"not sampled\", or leave its signal out with --ignore",
                recording_name(recording), line_suffix(bad.line).text, bad.time);
    }
    return true;
}

void comparison_close(Comparison *comparison)
{
    if (!comparison)
        return;
    file_binding_destroy(comparison->binding);
    left_out_free(&comparison->left_out);
    file_pair_free(&comparison->files);
    for (size_t side = 0; side < 2; side++)
        recording_close(comparison_recording(comparison, side));
    model_plan_close(comparison->files.model);
    config_free(&comparison->config);
    free(comparison);
}
