#include "comparison.h"

#include "adapters/base/console.h"
#include "adapters/base/memory.h"
#include "choose.h"
#include "parallel.h"
#include "picking.h"
#include "shares.h"

/* One check, taken signal by signal. */
typedef struct {
    CheckList checks;
    Wiring *wirings;
} Split;

struct Comparison {
    Config config;
    Inputs inputs;
    Wiring *wirings; /* one for each check, as is `splits` */
    Split *splits;
    LeftOut left_out;
};

static bool open_recordings(Comparison *comparison, const Request *request, Problem *problem)
{
    if (strcmp(request->files[0].path, "-") == 0 && strcmp(request->files[1].path, "-") == 0)
        return FAIL(problem, "only one of the two files can be standard input");
    Recording **recordings = comparison->inputs.recordings;
    for (size_t side = 0; side < 2; side++) {
        StreamConfig *stream = &comparison->config.streams[side];
        if (!request_override(&request->files[side], stream, problem))
            return false;
        ReadOptions options = request_read_options(&request->files[side], stream);
        const char *hint = side > 0 ? recording_contents(recordings[0])->time_column : NULL;
        snprintf(options.time_hint, sizeof options.time_hint, "%s", hint ? hint : "");
        if (!(recordings[side] =
                  recording_open(request->files[side].path, &options, stream, problem)))
            return false;
        recording_log_warnings(recordings[side]);
    }
    return true;
}

/* The channels of one file that any check reads. */
typedef struct {
    Pick *picks;
    size_t count;
    size_t *places; /* for each channel of the file, its place among the picks plus 1; or 0 */
} Selection;

static size_t select_channel(Selection *selection, Pick pick)
{
    if (selection->places[pick.channel] == 0) {
        selection->picks[selection->count++] = pick;
        selection->places[pick.channel] = selection->count;
    }
    return selection->places[pick.channel] - 1;
}

static bool is_unitless(const Channel *channel)
{
    return text_is_one_of(text_of(channel->unit), "|-|1") || channel_has_states(channel);
}

/* Cells that carry a unit are read in the reference's. Whole columns are never converted. */
static const char *common_unit(const Inputs *inputs, Partners partners)
{
    const Channel *reference = partners_channel(inputs, partners, 0),
                  *system = partners_channel(inputs, partners, 1);
    if (is_unitless(reference) || is_unitless(system) || strcmp(reference->unit, system->unit) == 0)
        return NULL;
    bool converts = unit_convert(&(double){1}, text_of(system->unit), text_of(reference->unit));
    if (converts && (system->has_unit_in_cells || reference->has_unit_in_cells))
        return system->has_unit_in_cells ? reference->unit : system->unit;
    if (!text_is_one_of(text_of(reference->unit), system->unit))
        log_line("warning: \"%s\" is in %s in the reference and in %s in the system, and is not "
                 "converted",
                 reference->name, reference->unit, system->unit);
    return NULL;
}

static void wire_check(const Inputs *inputs, const CheckConfig *wanted, CheckConfig *check,
                       Wiring *wiring, Selection selections[2])
{
    for (size_t side = 0; side < 2; side++)
        wiring->columns[side] = allocate(wanted->names.count, sizeof(size_t));
    for (size_t k = 0; k < wanted->names.count; k++) {
        Partners partners = partners_find(inputs, wanted->names.items[k]);
        if (!partners_can_be_read(inputs, partners)) {
            names_add(&wiring->missing, text_of(wanted->names.items[k]));
            continue;
        }
        const char *unit = common_unit(inputs, partners);
        for (size_t side = 0; side < 2; side++)
            wiring->columns[side][check->names.count] =
                select_channel(&selections[side],
                               (Pick){partners.channels[side], wanted->traits[k].is_state, unit});
        check_config_copy_signal(check, wanted, k);
    }
}

static bool wire(Comparison *comparison, Problem *problem)
{
    Selection selections[2];
    for (size_t side = 0; side < 2; side++) {
        size_t count = inputs_contents(&comparison->inputs, side)->count;
        selections[side] =
            (Selection){allocate(count, sizeof(Pick)), 0, allocate(count, sizeof(size_t))};
    }
    CheckList *checks = &comparison->config.checks, wired = {0};
    comparison->wirings = allocate(checks->count, sizeof *comparison->wirings);
    comparison->splits = allocate(checks->count, sizeof *comparison->splits);
    for (size_t k = 0; k < checks->count; k++) {
        const CheckConfig *wanted = &checks->items[k];
        wire_check(&comparison->inputs, wanted, checks_add_like(&wired, wanted, wanted->name),
                   &comparison->wirings[k], selections);
    }
    checks_free(checks);
    *checks = wired;
    for (size_t k = 0; k < checks->count; k++)
        comparison->wirings[k].config = &checks->items[k];
    bool is_wired = true;
    for (size_t side = 0; side < 2; side++) {
        is_wired =
            is_wired && recording_select(comparison_recording(comparison, side),
                                         selections[side].picks, selections[side].count, problem);
        free(selections[side].picks);
        free(selections[side].places);
    }
    return is_wired;
}

static bool resolve_shares(Comparison *comparison, double floor, Problem *problem)
{
    Recording *reference = comparison_recording(comparison, SKORO_REFERENCE);
    Range *ranges = NULL;
    bool is_resolved = true;
    for (size_t k = 0; is_resolved && k < comparison->config.checks.count; k++) {
        CheckConfig *check = &comparison->config.checks.items[k];
        if (!check_has_shares(check))
            continue;
        ranges = ranges ? ranges : shares_measure(reference, problem);
        is_resolved =
            ranges && shares_resolve(check, ranges, comparison->wirings[k].columns[SKORO_REFERENCE],
                                     floor, recording_name(reference), problem);
    }
    free(ranges);
    return is_resolved;
}

static bool prepare(Comparison *comparison, const Request *request, Problem *problem)
{
    config_init(&comparison->config);
    comparison->inputs.config = &comparison->config;
    if (request->config_path &&
        !config_load(&comparison->config, request->config_path, CONFIG_FILES, problem))
        return false;
    SignalSet ignored = {0};
    bool is_chosen = open_recordings(comparison, request, problem) &&
                     inputs_prepare(&comparison->inputs, problem) &&
                     choose_checks(&comparison->inputs, request, &ignored, problem);
    if (is_chosen)
        comparison->left_out = left_out_find(&comparison->inputs, request, &ignored);
    signal_set_free(&ignored);
    return is_chosen && wire(comparison, problem) &&
           resolve_shares(comparison, request->floor, problem);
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

const Wiring *comparison_wiring(const Comparison *comparison, size_t check)
{
    return &comparison->wirings[check];
}

Recording *comparison_recording(const Comparison *comparison, size_t side)
{
    return comparison->inputs.recordings[side];
}

const LeftOut *comparison_left_out(const Comparison *comparison)
{
    return &comparison->left_out;
}

bool comparison_pairs_by_position(const Comparison *comparison)
{
    return comparison->inputs.pairs_by_position;
}

const Wiring *comparison_split(Comparison *comparison, size_t check)
{
    const Wiring *whole = &comparison->wirings[check];
    size_t count = whole->config->names.count;
    Split *split = &comparison->splits[check];
    for (size_t k = 0; k < count; k++)
        check_config_copy_signal(
            checks_add_like(&split->checks, whole->config, whole->config->name), whole->config, k);
    split->wirings = allocate(count, sizeof(Wiring));
    for (size_t k = 0; k < count; k++)
        split->wirings[k] = (Wiring){&split->checks.items[k],
                                     .columns = {&whole->columns[0][k], &whole->columns[1][k]}};
    return split->wirings;
}

static bool load_side(void *context, size_t side, Progress *progress, Problem *problem)
{
    return recording_load(comparison_recording(context, side), progress, problem);
}

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem)
{
    return parallel_run(load_side, comparison, 2, progress, problem);
}

const char *comparison_own_name(const Comparison *comparison, size_t side, const char *signal)
{
    return partners_channel(&comparison->inputs, partners_find(&comparison->inputs, signal), side)
        ->name;
}

void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem)
{
    const Inputs *inputs = &comparison->inputs;
    const Channel *reference =
        partners_channel(inputs, partners_find(inputs, signal), SKORO_REFERENCE);
    size_t side = reference && channel_can_be_read(reference);
    picking_find(inputs_contents(inputs, side),
                 stream_name_for(&comparison->config.streams[side], signal), &(size_t){0}, problem);
}

bool comparison_require_signals(const Comparison *comparison, Problem *problem)
{
    for (size_t k = 0; k < comparison->config.checks.count; k++) {
        if (comparison->wirings[k].missing.count > 0) {
            comparison_explain_missing(comparison, comparison->wirings[k].missing.items[0],
                                       problem);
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
    for (size_t k = 0; comparison->wirings && k < comparison->config.checks.count; k++) {
        free(comparison->wirings[k].columns[0]);
        free(comparison->wirings[k].columns[1]);
        names_free(&comparison->wirings[k].missing);
        checks_free(&comparison->splits[k].checks);
        free(comparison->splits[k].wirings);
    }
    free(comparison->wirings);
    free(comparison->splits);
    left_out_free(&comparison->left_out);
    inputs_free(&comparison->inputs);
    for (size_t side = 0; side < 2; side++)
        recording_close(comparison_recording(comparison, side));
    config_free(&comparison->config);
    free(comparison);
}
