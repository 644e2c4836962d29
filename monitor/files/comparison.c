#include "comparison.h"

#include "adapters/base/memory.h"
#include "parallel.h"

struct Comparison {
    Config config;
    Recording *recordings[2];
    Wiring *wirings; /* one for each check */
};

static const char *time_name(const Recording *recording)
{
    const Columns *columns = recording_columns(recording);
    return columns_name(columns, columns_roles(columns).time);
}

static bool open_recordings(Comparison *comparison, const Request *request, Problem *problem)
{
    if (strcmp(request->paths[0], "-") == 0 && strcmp(request->paths[1], "-") == 0)
        return FAIL(problem, "only one of the two files can be standard input");
    CsvTime time = request->time;
    for (size_t side = 0; side < 2; side++) {
        comparison->config.streams[side].from_first |= request->from_first;
        comparison->recordings[side] =
            recording_open(request->paths[side], &comparison->config.streams[side], time, problem);
        if (!comparison->recordings[side])
            return false;
        time.hint = time_name(comparison->recordings[side]);
    }
    return true;
}

void comparison_locate(const Comparison *comparison, const char *signal, size_t columns[2])
{
    Config config = comparison->config;
    choose_columns(&(Inputs){&config, comparison->recordings}, signal, columns);
}

/* The columns of one file that any check reads. */
typedef struct {
    size_t *columns, count;
    size_t *places; /* for each column of the file, its place in `columns`, or NO_NAME */
} Selection;

static size_t select_column(Selection *selection, size_t column)
{
    if (selection->places[column] == NO_NAME) {
        selection->places[column] = selection->count;
        selection->columns[selection->count++] = column;
    }
    return selection->places[column];
}

static void wire_check(const Comparison *comparison, const CheckConfig *wanted, CheckConfig *check,
                       Wiring *wiring, Selection selections[2])
{
    for (size_t side = 0; side < 2; side++)
        wiring->columns[side] = allocate(wanted->names.count, sizeof(size_t));
    for (size_t k = 0; k < wanted->names.count; k++) {
        const char *name = wanted->names.items[k];
        size_t columns[2];
        comparison_locate(comparison, name, columns);
        if (columns[0] == NO_NAME || columns[1] == NO_NAME) {
            names_add(&wiring->missing, text_of(name));
            continue;
        }
        for (size_t side = 0; side < 2; side++)
            wiring->columns[side][check->names.count] =
                select_column(&selections[side], columns[side]);
        check_config_copy_signal(check, wanted, k);
    }
}

static void wire(Comparison *comparison, Selection selections[2])
{
    for (size_t side = 0; side < 2; side++) {
        size_t count = columns_count(recording_columns(comparison->recordings[side]));
        selections[side] =
            (Selection){allocate(count, sizeof(size_t)), 0, allocate(count, sizeof(size_t))};
        for (size_t k = 0; k < count; k++)
            selections[side].places[k] = NO_NAME;
    }
    CheckList *checks = &comparison->config.checks, wired = {0};
    comparison->wirings = allocate(checks->count, sizeof *comparison->wirings);
    for (size_t k = 0; k < checks->count; k++) {
        const CheckConfig *wanted = &checks->items[k];
        wire_check(comparison, wanted, checks_add_like(&wired, wanted, wanted->name),
                   &comparison->wirings[k], selections);
    }
    checks_free(checks);
    *checks = wired;
    for (size_t side = 0; side < 2; side++)
        recording_select(comparison->recordings[side], selections[side].columns,
                         selections[side].count);
}

typedef struct {
    double least, most;
} Range;

static void widen(Range *ranges, const Trace *table)
{
    for (size_t row = 0; row < table->count; row++) {
        const double *values = trace_row(table, row);
        for (size_t k = 0; k < table->signals; k++) {
            if (isfinite(values[k]))
                ranges[k] =
                    (Range){fmin(ranges[k].least, values[k]), fmax(ranges[k].most, values[k])};
        }
    }
}

static bool scan_ranges(Recording *recording, Range *ranges, Problem *problem)
{
    RowBlock block = {0};
    while (block.after == CSV_ROW) {
        recording_read_block(recording, &block, problem);
        widen(ranges, &block.table);
    }
    row_block_free(&block);
    return block.after == CSV_END;
}

/* A file is read twice, to keep memory flat. A pipe cannot be, and is loaded. */
static bool measure_ranges(Comparison *comparison, const Request *request,
                           const Selection *selection, Range *ranges, Problem *problem)
{
    Recording *reference = comparison->recordings[SKORO_REFERENCE];
    for (size_t k = 0; k < selection->count; k++)
        ranges[k] = (Range){INFINITY, -INFINITY};
    if (!recording_can_be_reopened(reference)) {
        if (!recording_load(reference, NULL, problem))
            return false;
        widen(ranges, &recording_block(reference)->table);
        return true;
    }
    CsvTime time = {columns_have_header(recording_columns(reference)) ? time_name(reference) : NULL,
                    NULL, 1, NULL};
    Recording *again =
        recording_open(request->paths[0], &comparison->config.streams[0], time, problem);
    if (!again)
        return false;
    recording_select(again, selection->columns, selection->count);
    bool is_measured = scan_ranges(again, ranges, problem);
    recording_close(again);
    return is_measured;
}

static bool resolve_shares(Comparison *comparison, const Request *request,
                           const Selection *selection, Problem *problem)
{
    Range *ranges = NULL;
    bool is_resolved = true;
    for (size_t index = 0; is_resolved && index < comparison->config.checks.count; index++) {
        CheckConfig *check = &comparison->config.checks.items[index];
        for (size_t k = 0; is_resolved && k < check->names.count; k++) {
            if (check->shares[k] == 0)
                continue;
            if (!ranges) {
                ranges = allocate(selection->count, sizeof *ranges);
                is_resolved = measure_ranges(comparison, request, selection, ranges, problem);
            }
            Range range = ranges[comparison->wirings[index].columns[0][k]];
            check->signals[k].tolerance = check->shares[k] * (range.most - range.least);
            if (is_resolved &&
                !(check->signals[k].tolerance > 0 && isnormal(1 / check->signals[k].tolerance))) {
                is_resolved =
                    FAIL(problem,
                         "%s: \"%s\" is flat, so %g%% of its range is no tolerance; give it an "
                         "absolute one, such as --tolerance %s=0.1",
                         recording_name(comparison->recordings[0]), check->names.items[k],
                         100 * check->shares[k], check->names.items[k]);
            }
            check->shares[k] = 0;
        }
    }
    free(ranges);
    return is_resolved;
}

static bool prepare(Comparison *comparison, const Request *request, Problem *problem)
{
    config_init(&comparison->config);
    if (request->config_path &&
        !config_load(&comparison->config, request->config_path, CONFIG_FILES, problem))
        return false;
    if (!open_recordings(comparison, request, problem) ||
        !choose_checks(&(Inputs){&comparison->config, comparison->recordings}, request, problem))
        return false;
    Selection selections[2];
    wire(comparison, selections);
    bool is_open = resolve_shares(comparison, request, &selections[SKORO_REFERENCE], problem);
    for (size_t side = 0; side < 2; side++) {
        free(selections[side].columns);
        free(selections[side].places);
    }
    return is_open;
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
    return comparison->recordings[side];
}

static bool load_side(void *context, size_t side, Progress *progress, Problem *problem)
{
    return recording_load(comparison_recording(context, side), progress, problem);
}

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem)
{
    return parallel_run(load_side, comparison, 2, progress, problem);
}

void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem)
{
    size_t columns[2];
    comparison_locate(comparison, signal, columns);
    const Recording *lacking = comparison->recordings[columns[0] != NO_NAME];
    problem_set(problem, "%s has no signal \"%s\"; it has %s", recording_name(lacking), signal,
                names_listing(columns_signals(recording_columns(lacking))).text);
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
        const Recording *recording = comparison->recordings[side];
        if (!recording_require_one_run(recording, problem))
            return false;
        if (recording_bad_line(recording) > 0)
            return FAIL(problem,
                        "%s:%zu: a value is NaN or infinite; empty the cell, or leave its signal "
                        "out with --signals",
                        recording_name(recording), recording_bad_line(recording));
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
    }
    free(comparison->wirings);
    for (size_t side = 0; side < 2; side++)
        recording_close(comparison->recordings[side]);
    config_free(&comparison->config);
    free(comparison);
}
