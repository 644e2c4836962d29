/* Which signals are compared, and with what tolerances. */
#include "choose.h"
#include "adapters/base/console.h"
#include "adapters/base/memory.h"

static const Columns *columns_of(const Inputs *inputs, size_t side)
{
    return recording_columns(inputs->recordings[side]);
}

static const Names *signals_of(const Inputs *inputs, size_t side)
{
    return columns_signals(columns_of(inputs, side));
}

static bool has_header(const Inputs *inputs, size_t side)
{
    return columns_have_header(columns_of(inputs, side));
}

static bool pairs_by_position(const Inputs *inputs)
{
    return !has_header(inputs, 0) || !has_header(inputs, 1) ||
           (signals_of(inputs, 0)->count == 1 && signals_of(inputs, 1)->count == 1);
}

/* Among the file's signals; or NO_NAME. */
static size_t position_of_column(const Inputs *inputs, size_t side, size_t column)
{
    return names_find(signals_of(inputs, side),
                      text_of(columns_name(columns_of(inputs, side), column)));
}

/* Where a signal stands among a file's signals. With no header at all, a config's order counts. */
static size_t position_of(const Inputs *inputs, const char *signal, const size_t columns[2])
{
    for (size_t side = 0; side < 2; side++) {
        if (columns[side] != NO_NAME)
            return position_of_column(inputs, side, columns[side]);
    }
    Names wanted = checks_signals(&inputs->config->checks);
    bool is_nameless = !has_header(inputs, 0) && !has_header(inputs, 1);
    size_t position = is_nameless && wanted.count == signals_of(inputs, 0)->count
                          ? names_find(&wanted, text_of(signal))
                          : NO_NAME;
    names_free(&wanted);
    return position;
}

void choose_columns(const Inputs *inputs, const char *signal, size_t columns[2])
{
    for (size_t side = 0; side < 2; side++)
        columns[side] =
            recording_find(inputs->recordings[side], &inputs->config->streams[side], signal);
    if (!pairs_by_position(inputs))
        return;
    size_t position = position_of(inputs, signal, columns);
    for (size_t side = 0; side < 2 && position != NO_NAME; side++)
        columns[side] =
            columns_find(columns_of(inputs, side), signals_of(inputs, side)->items[position]);
}

static bool is_signal(const Inputs *inputs, size_t side, size_t column)
{
    return column != NO_NAME && position_of_column(inputs, side, column) != NO_NAME;
}

static Names common_signals(const Inputs *inputs, bool warns)
{
    Names common = {0};
    size_t naming = has_header(inputs, 0) || !has_header(inputs, 1) ? 0 : 1;
    for (size_t side = 0; side < 2; side++) {
        const Names *signals = signals_of(inputs, side);
        Names lonely = {0};
        for (size_t k = 0; k < signals->count; k++) {
            size_t columns[2];
            choose_columns(inputs, signals->items[k], columns);
            /* Numbers in one file and text in the other is damage, to be reported with its line. */
            if (columns[!side] == NO_NAME)
                names_add(&lonely, text_of(signals->items[k]));
            else if (side == naming || !is_signal(inputs, naming, columns[naming]))
                names_add(&common, text_of(signals->items[k]));
        }
        if (warns && lonely.count > 0)
            log_line("warning: not compared, since only %s has them: %s",
                     recording_name(inputs->recordings[side]), names_listing(&lonely).text);
        names_free(&lonely);
    }
    const Names *others = columns_others(columns_of(inputs, 0));
    if (warns && others->count > 0)
        log_line("not compared, since they hold text or start out empty: %s",
                 names_listing(others).text);
    return common;
}

static bool refuse_unknown(const Inputs *inputs, const char *option, const char *name,
                           Problem *problem)
{
    Spelling spelling = {.word = name, .nearest = NULL};
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < signals_of(inputs, side)->count; k++)
            spelling_offer(&spelling, signals_of(inputs, side)->items[k]);
    }
    return FAIL(problem, "%s names \"%s\", which is in neither %s nor %s; did you mean \"%s\"?",
                option, name, recording_name(inputs->recordings[0]),
                recording_name(inputs->recordings[1]),
                spelling.nearest ? spelling.nearest : "another file");
}

static bool is_known(const Inputs *inputs, const char *name)
{
    size_t columns[2];
    choose_columns(inputs, name, columns);
    return columns[0] != NO_NAME || columns[1] != NO_NAME;
}

static bool are_one_signal(const Inputs *inputs, const char *a, const char *b)
{
    if (strcmp(a, b) == 0)
        return true;
    size_t first[2], second[2];
    choose_columns(inputs, a, first);
    choose_columns(inputs, b, second);
    return (first[0] != NO_NAME && first[0] == second[0]) ||
           (first[1] != NO_NAME && first[1] == second[1]);
}

static size_t find_signal(const Inputs *inputs, const Names *names, const char *name)
{
    size_t place = names_find(names, text_of(name));
    for (size_t k = 0; place == NO_NAME && k < names->count; k++)
        place = are_one_signal(inputs, names->items[k], name) ? k : NO_NAME;
    return place;
}

/* The names in --tolerance NAME=X, and whether there is one for all. */
static Names named_in_tolerances(const Request *request, bool *has_general)
{
    Names named = {0};
    *has_general = request->has_defaults;
    for (size_t k = 0; k < request->tolerance_count; k++) {
        const char *text = request->tolerances[k], *equals = strrchr(text, '=');
        if (equals)
            names_add(&named, text_trim((Text){text, (size_t)(equals - text)}));
        else
            *has_general = true;
    }
    return named;
}

static void add_all(const Inputs *inputs, CheckConfig *check, const Names *names, double tolerance)
{
    for (size_t k = 0; k < names->count; k++) {
        if (find_signal(inputs, &check->names, names->items[k]) == NO_NAME)
            check_config_put(check, names->items[k], (SkoroSignal){.tolerance = tolerance}, 0);
    }
}

static void warn_of_unchecked(const Inputs *inputs, const Names *common, const CheckConfig *check)
{
    Names unchecked = {0};
    for (size_t k = 0; k < common->count; k++) {
        if (find_signal(inputs, &check->names, common->items[k]) == NO_NAME)
            names_add(&unchecked, text_of(common->items[k]));
    }
    if (unchecked.count > 0)
        log_line("warning: not compared, since they have no --tolerance: %s",
                 names_listing(&unchecked).text);
    names_free(&unchecked);
}

static void add_default_check(const Inputs *inputs, const Request *request, const Names *named,
                              bool has_general)
{
    bool is_picked = request->signals.count > 0;
    Names common = common_signals(inputs, !is_picked);
    CheckConfig *check = checks_add(&inputs->config->checks, "all");
    double tolerance = request->has_defaults ? 1 : NAN;
    check->time_tolerance = tolerance;
    for (size_t k = 0; has_general && !is_picked && k < common.count; k++)
        check_config_put(check, common.items[k], (SkoroSignal){.tolerance = tolerance}, 0);
    add_all(inputs, check, is_picked ? &request->signals : named, tolerance);
    if (!is_picked && named->count > 0)
        warn_of_unchecked(inputs, &common, check);
    names_free(&common);
}

static void keep_picked(const Inputs *inputs, const Names *picked)
{
    CheckList *checks = &inputs->config->checks, kept = {0};
    for (const CheckConfig *check = checks->items; check < checks->items + checks->count; check++) {
        CheckConfig *copy = NULL;
        for (size_t k = 0; k < check->names.count; k++) {
            if (find_signal(inputs, picked, check->names.items[k]) == NO_NAME)
                continue;
            copy = copy ? copy : checks_add_like(&kept, check, check->name);
            check_config_copy_signal(copy, check, k);
        }
    }
    checks_free(checks);
    *checks = kept;
}

/* The one for all goes first, whatever the order on the command line. */
static bool apply_tolerances(const Inputs *inputs, const Request *request, CheckConfig *check,
                             bool named, Problem *problem)
{
    for (size_t index = 0; index < request->tolerance_count; index++) {
        const char *text = request->tolerances[index], *equals = strrchr(text, '=');
        double tolerance = 0, share = 0;
        if (named != (equals != NULL))
            continue;
        if (!tolerance_parse("--tolerance", equals ? equals + 1 : text, &tolerance, &share,
                             problem))
            return false;
        char *name = text_copy(text_trim((Text){text, equals ? (size_t)(equals - text) : 0}));
        size_t only = equals ? find_signal(inputs, &check->names, name) : NO_NAME;
        free(name);
        for (size_t k = 0; k < check->names.count; k++) {
            if (!equals || k == only) {
                check->signals[k].tolerance = tolerance;
                check->shares[k] = share;
            }
        }
    }
    return true;
}

static bool finish_check(const Inputs *inputs, const Request *request, CheckConfig *check,
                         Problem *problem)
{
    for (const Override *override = request->overrides;
         override < request->overrides + request->override_count; override++) {
        if (!check_config_set(check, override->key, override->option, override->text, problem))
            return false;
    }
    if (!apply_tolerances(inputs, request, check, false, problem) ||
        !apply_tolerances(inputs, request, check, true, problem))
        return false;
    for (size_t k = 0; k < check->names.count; k++) {
        if (isnan(check->signals[k].tolerance))
            return FAIL(
                problem,
                "\"%s\" has no tolerance; give --tolerance X for all signals, or --tolerance %s=X",
                check->names.items[k], check->names.items[k]);
    }
    if (isnan(check->time_tolerance))
        return FAIL(problem, "a time tolerance is needed; give --time-tolerance 20ms, say, or 0 to "
                             "compare at equal times");
    if (check->from >= check->until)
        return FAIL(problem, "--until must be after --from");
    if (check->names.count > MOST_SIGNALS)
        return FAIL(problem,
                    "there are %zu signals, over the limit of %d; pick some with --signals",
                    check->names.count, MOST_SIGNALS);
    check_config_fill_defaults(check, CONFIG_FILES);
    return true;
}

static bool check_typed_names(const Inputs *inputs, const char *option, const Names *typed,
                              Problem *problem)
{
    Names configured = checks_signals(&inputs->config->checks);
    bool is_valid = true;
    for (size_t k = 0; is_valid && k < typed->count; k++) {
        if (configured.count > 0 && find_signal(inputs, &configured, typed->items[k]) == NO_NAME)
            is_valid =
                FAIL(problem, "%s names \"%s\", which no check of the config has; they have %s",
                     option, typed->items[k], names_listing(&configured).text);
        else if (configured.count == 0 && !is_known(inputs, typed->items[k]))
            is_valid = refuse_unknown(inputs, option, typed->items[k], problem);
    }
    names_free(&configured);
    return is_valid;
}

static bool check_pairing(const Inputs *inputs, const Request *request, Problem *problem)
{
    Recording *const *recordings = inputs->recordings;
    size_t counts[2] = {signals_of(inputs, 0)->count, signals_of(inputs, 1)->count};
    if (pairs_by_position(inputs) && counts[0] != counts[1]) {
        return FAIL(problem,
                    "%s has %zu signals and %s has %zu, and with no header they can only pair by "
                    "position; add a row of names",
                    recording_name(recordings[0]), counts[0], recording_name(recordings[1]),
                    counts[1]);
    }
    if (request->config_path || request->has_defaults || request->tolerance_count > 0)
        return true;
    return FAIL(problem, "tolerances are needed; give --tolerance X and --time-tolerance D, or "
                         "--config FILE. `skoro tune` finds them from good runs");
}

bool choose_checks(const Inputs *inputs, const Request *request, Problem *problem)
{
    CheckList *checks = &inputs->config->checks;
    bool has_general = false;
    Names named = named_in_tolerances(request, &has_general);
    bool is_valid = check_pairing(inputs, request, problem) &&
                    check_typed_names(inputs, "--tolerance", &named, problem) &&
                    check_typed_names(inputs, "--signals", &request->signals, problem);
    if (is_valid && !request->config_path)
        add_default_check(inputs, request, &named, has_general);
    else if (is_valid && request->signals.count > 0)
        keep_picked(inputs, &request->signals);
    names_free(&named);
    if (is_valid && (!checks->items || checks->items[0].names.count == 0)) {
        return FAIL(
            problem,
            "%s (%s) and %s (%s) have no signal in common; rename the columns, or use "
            "`rename` in a --config",
            recording_name(inputs->recordings[0]), names_listing(signals_of(inputs, 0)).text,
            recording_name(inputs->recordings[1]), names_listing(signals_of(inputs, 1)).text);
    }
    for (size_t k = 0; is_valid && k < checks->count; k++)
        is_valid = finish_check(inputs, request, &checks->items[k], problem);
    if (is_valid)
        checks_expand(checks);
    return is_valid;
}
