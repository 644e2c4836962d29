#include "choose_checks.h"

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/os/console.h"
#include "adapters/sample/formula.h"
#include "monitor/files/input/signal_selection.h"

typedef struct {
    const FilePair *files;
    const Request *request;
    Names offered;        /* the config's signals, or else those that the files have in common */
    SignalSet configured; /* the config's signals; empty if there is no config */
    Names picked;
} Choice;

static bool is_in_a_file(const Choice *choice, const char *name)
{
    ChannelMatch match = channel_match_find(choice->files, name);
    return match.channels[0] != NO_NAME || match.channels[1] != NO_NAME;
}

static bool exists(const void *context, const char *name)
{
    const Choice *choice = context;
    return is_in_a_file(choice, name) || names_find(&choice->offered, text_of(name)) != NO_NAME;
}

static void expand(const Choice *choice, Text list, Names *names)
{
    name_list_expand(list, &(Vocabulary){&choice->offered, exists, choice}, names);
}

static bool refuse_unknown(const FilePair *files, const char *option, const char *name,
                           Problem *problem)
{
    Spelling spelling = {.word = name, .nearest = NULL};
    for (size_t side = 0; side < 2; side++) {
        const Contents *contents = file_pair_contents(files, side);
        for (size_t k = 0; k < contents->count; k++) {
            if (contents->channels[k].use == USE_SIGNAL)
                spelling_offer(&spelling, contents->channels[k].name);
        }
    }
    return FAIL(problem, "%s names \"%s\", which is in neither %s nor %s; did you mean \"%s\"?",
                option, name, recording_name(files->recordings[0]),
                recording_name(files->recordings[1]),
                spelling.nearest ? spelling.nearest : "another file");
}

static bool check_typed_names(const Choice *choice, const char *option, const Names *typed,
                              Problem *problem)
{
    for (size_t k = 0; k < typed->count; k++) {
        if (request_has_config(choice->request) &&
            !signal_set_has(&choice->configured, choice->files, typed->items[k]))
            return FAIL(problem, "%s names \"%s\", which no check of the config has; they have %s",
                        option, typed->items[k], names_listing(&choice->offered).text);
        if (!request_has_config(choice->request) && !is_in_a_file(choice, typed->items[k]))
            return refuse_unknown(choice->files, option, typed->items[k], problem);
    }
    return true;
}

/* The NAME part of NAME=X. Its data is null for a bare X, which applies to all signals. */
static Text tolerance_names(const char *typed)
{
    const char *equals = strrchr(typed, '=');
    return equals ? (Text){typed, (size_t)(equals - typed)} : (Text){0};
}

static void add_signals(const Choice *choice, CheckConfig *check, const Names *names,
                        SignalSet *added)
{
    SkoroSignal signal = {.tolerance = choice->request->has_defaults ? 1 : NAN};
    for (size_t k = 0; k < names->count; k++) {
        if (!signal_set_has(added, choice->files, names->items[k]))
            check_config_put(check, names->items[k], signal, 0);
        signal_set_add(added, choice->files, names->items[k]);
    }
}

/* `text` may be null. An invalid formula adds nothing here, and is refused later. */
static void add_formula_inputs(const Choice *choice, const char *text, const char *own_name,
                               SignalSet *set)
{
    Names read = {0};
    names_add_formula_inputs(&read, text);
    for (size_t k = 0; k < read.count; k++) {
        if (!own_name || strcmp(read.items[k], own_name) != 0)
            signal_set_add(set, choice->files, read.items[k]);
    }
    names_free(&read);
}

static SignalSet find_formula_inputs(const Choice *choice)
{
    SignalSet set = {0};
    for (size_t side = 0; side < 2; side++) {
        const StreamConfig *stream = &choice->files->config->streams[side];
        const Names *derived = &choice->files->derived[side];
        for (size_t k = 0; k < derived->count; k++)
            add_formula_inputs(choice, json_text_at(stream->derive, derived->items[k]),
                               derived->items[k], &set);
        add_formula_inputs(choice, stream->trigger, NULL, &set);
    }
    const Overrides *overrides = &choice->request->overrides;
    for (const Override *item = overrides->items; item < overrides->items + overrides->count;
         item++)
        add_formula_inputs(choice, strcmp(item->key, "when") == 0 ? item->text : NULL, NULL, &set);
    return set;
}

/* A signal that a formula reads is compared only if it is named. */
static void add_offered(const Choice *choice, CheckConfig *check, SignalSet *added)
{
    SignalSet read = find_formula_inputs(choice);
    Names unread = {0};
    for (size_t k = 0; k < choice->offered.count; k++) {
        if (!signal_set_has(&read, choice->files, choice->offered.items[k]))
            names_add(&unread, text_of(choice->offered.items[k]));
    }
    add_signals(choice, check, &unread, added);
    names_free(&unread);
    signal_set_free(&read);
}

static void add_default_check(const Choice *choice, const Names *named)
{
    const Request *request = choice->request;
    bool has_general = request->has_defaults;
    for (size_t k = 0; k < request->tolerances.count; k++)
        has_general |= !tolerance_names(request->tolerances.items[k]).data;
    CheckConfig *check = checks_add(&choice->files->config->checks, DEFAULT_CHECK_NAME);
    check->time_tolerance = request->has_defaults ? 1 : NAN;
    SignalSet added = {0};
    if (has_general && choice->picked.count == 0)
        add_offered(choice, check, &added);
    add_signals(choice, check, choice->picked.count > 0 ? &choice->picked : named, &added);
    signal_set_free(&added);
}

/* Removes the signals that are ignored or not picked, and each check that is left with none. */
static void keep_wanted(const Choice *choice, const SignalSet *ignored)
{
    const FilePair *files = choice->files;
    SignalSet picked = signal_set_of(files, &choice->picked);
    CheckList *checks = &files->config->checks, kept = {0};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        CheckConfig *copy = NULL;
        for (size_t k = 0; k < check->names.count; k++) {
            const char *name = check->names.items[k];
            if (signal_set_has(ignored, files, name) ||
                (choice->picked.count > 0 && !signal_set_has(&picked, files, name)))
                continue;
            copy = copy ? copy : checks_add_like(&kept, check, check->name);
            check_config_copy_signal(copy, check, k);
        }
    }
    signal_set_free(&picked);
    checks_free(checks);
    *checks = kept;
}

/* A pattern that matches nothing in one vocabulary is among the names as it was typed. */
static void warn_of_unknown_ignored(const Choice *choice, const Names *names)
{
    for (size_t k = 0; k < names->count; k++) {
        const char *name = names->items[k];
        if (exists(choice, name))
            continue;
        char *elements = string_print("%s[*]", name);
        if (!wildcard_matches_any(name, names) && !wildcard_matches_any(elements, names))
            log_line("warning: --ignore names \"%s\", which neither file has", name);
        free(elements);
    }
}

static void find_ignored(const Choice *choice, SignalSet *ignored)
{
    const Names *vocabularies[] = {&choice->offered, &file_pair_contents(choice->files, 0)->names,
                                   &file_pair_contents(choice->files, 1)->names, NULL};
    Names names = {0};
    for (size_t k = 0; k < choice->request->ignored.count; k++) {
        for (size_t which = 0; vocabularies[which]; which++)
            name_list_expand(text_of(choice->request->ignored.items[k]),
                             &(Vocabulary){vocabularies[which], exists, choice}, &names);
    }
    *ignored = signal_set_of(choice->files, &names);
    warn_of_unknown_ignored(choice, &names);
    names_free(&names);
}

/* Which signals a --tolerance applies to: all, those that match a wildcard, or those that it
 * names. */
typedef enum { FOR_ALL, FOR_MATCHING, FOR_NAMED, SCOPES } ToleranceScope;

static bool apply_tolerance(const Choice *choice, CheckConfig *check, const char *typed,
                            ToleranceScope scope, Problem *problem)
{
    Text list = tolerance_names(typed);
    double tolerance = 0, fraction = 0;
    if (scope != (!list.data                          ? FOR_ALL
                  : memchr(list.data, '*', list.size) ? FOR_MATCHING
                                                      : FOR_NAMED))
        return true;
    if (!tolerance_parse("--tolerance", list.data ? typed + list.size + 1 : typed, &tolerance,
                         &fraction, problem))
        return false;
    Names names = {0};
    expand(choice, list, &names);
    SignalSet set = signal_set_of(choice->files, &names);
    for (size_t k = 0; k < check->names.count; k++) {
        if (scope == FOR_ALL || signal_set_has(&set, choice->files, check->names.items[k])) {
            check->signals[k].tolerance = tolerance;
            check->tolerance_fractions[k] = fraction;
        }
    }
    signal_set_free(&set);
    names_free(&names);
    return true;
}

/* A state needs no tolerance, and keeps its value until its next sample. */
static void mark_states(const FilePair *files, CheckConfig *check)
{
    for (size_t k = 0; k < check->names.count; k++) {
        ChannelMatch match = channel_match_find(files, check->names.items[k]);
        if (!check->traits[k].is_state &&
            !(channel_match_is_readable(files, match) && channel_match_has_states(files, match)))
            continue;
        if (check->traits[k].smooth > 0 || check->signals[k].relative > 0 ||
            check->signals[k].wrap > 0)
            log_line("warning: \"%s\" holds states, so `smooth`, `relative` and `wrap` do not "
                     "apply to it",
                     check->names.items[k]);
        check->traits[k] = (SignalTraits){.on_change = true, .is_state = true};
        check->signals[k] = (SkoroSignal){.tolerance = 1};
        check->tolerance_fractions[k] = 0;
    }
}

static bool set_lags(const Request *request, CheckConfig *check, Problem *problem)
{
    double early = isnan(request->early) ? check_config_early(check) : request->early,
           late = isnan(request->late) ? check_config_late(check) : request->late;
    check_config_set_lags(check, early, late);
    if (isnan(early) != isnan(late))
        return FAIL(problem, "%s is needed too, or --time-tolerance for that side",
                    isnan(early) ? "--early" : "--late");
    if (isnan(early))
        return FAIL(problem, "a time tolerance is needed; give --time-tolerance 20ms, say, or 0 to "
                             "compare at equal times");
    return true;
}

static bool finish_check(const Choice *choice, CheckConfig *check, Problem *problem)
{
    const Request *request = choice->request;
    for (size_t k = 0; k < request->overrides.count; k++) {
        const Override *override = &request->overrides.items[k];
        if (!check_config_set(check, override->key, override->option, override->text, problem))
            return false;
    }
    /* The most specific tolerance is applied last and wins, whatever the order on the
     * command line. */
    for (ToleranceScope scope = 0; scope < SCOPES; scope++) {
        for (size_t k = 0; k < request->tolerances.count; k++) {
            if (!apply_tolerance(choice, check, request->tolerances.items[k], scope, problem))
                return false;
        }
    }
    mark_states(choice->files, check);
    for (size_t k = 0; k < check->names.count; k++) {
        if (!isnan(request->smooth) && !check->traits[k].on_change)
            check->traits[k].smooth = request->smooth;
        if (isnan(check->signals[k].tolerance))
            return FAIL(
                problem,
                "\"%s\" has no tolerance; give --tolerance X for all signals, or --tolerance %s=X",
                check->names.items[k], check->names.items[k]);
    }
    if (!set_lags(request, check, problem))
        return false;
    if (check->from >= check->until)
        return FAIL(problem, "--until must be after --from");
    if (check->names.count > MAX_SIGNALS)
        return FAIL(problem,
                    "there are %zu signals, over the limit of %d; pick some with --signals",
                    check->names.count, MAX_SIGNALS);
    check_config_fill_defaults(check, CONFIG_FILES);
    return check_config_is_coherent(check, problem);
}

static bool refuse_nothing_in_common(const Choice *choice, Problem *problem)
{
    if (choice->offered.count > 0 && choice->request->ignored.count == 0)
        return FAIL(problem,
                    "no signal is left to compare, since formulas read them all; name one, as in "
                    "--tolerance %s=0.5",
                    choice->offered.items[0]);
    if (choice->offered.count > 0)
        return FAIL(problem, "no signal is left to compare; --ignore names them all");
    const FilePair *files = choice->files;
    if (!contents_require_signal(file_pair_contents(files, 0), problem) ||
        !contents_require_signal(file_pair_contents(files, 1), problem))
        return false;
    Names signals[2] = {contents_signals(file_pair_contents(files, 0)),
                        contents_signals(file_pair_contents(files, 1))};
    problem_set(problem, "%s (%s) and %s (%s) have no signal in common",
                recording_name(files->recordings[0]), names_listing(&signals[0]).text,
                recording_name(files->recordings[1]), names_listing(&signals[1]).text);
    if (!file_pair_suggest_rename(files, SKORO_SYSTEM, &signals[SKORO_REFERENCE], problem))
        problem_set(problem, "%s; pair them with --system-rename NAME=COLUMN", problem->text);
    names_free(&signals[0]);
    names_free(&signals[1]);
    return false;
}

static bool choose(Choice *choice, Names *named, SignalSet *ignored, Problem *problem)
{
    const Request *request = choice->request;
    CheckList *checks = &choice->files->config->checks;
    for (size_t k = 0; k < request->tolerances.count; k++)
        expand(choice, tolerance_names(request->tolerances.items[k]), named);
    for (size_t k = 0; k < request->signals.count; k++)
        expand(choice, text_of(request->signals.items[k]), &choice->picked);
    if (request->signals.count > 0 && choice->picked.count == 0)
        return FAIL(problem, "--signals needs names, such as speed,torque");
    if (!check_typed_names(choice, "--tolerance", named, problem) ||
        !check_typed_names(choice, "--signals", &choice->picked, problem))
        return false;
    find_ignored(choice, ignored);
    if (!request_has_config(request))
        add_default_check(choice, named);
    keep_wanted(choice, ignored);
    if (checks->count == 0)
        return refuse_nothing_in_common(choice, problem);
    for (size_t k = 0; k < checks->count; k++) {
        if (!finish_check(choice, &checks->items[k], problem))
            return false;
    }
    checks_expand(checks);
    return true;
}

bool choose_checks(const FilePair *files, const Request *request, SignalSet *ignored,
                   Problem *problem)
{
    if (!request_has_config(request) && !request->has_defaults && request->tolerances.count == 0)
        return FAIL(problem, "tolerances are needed; give --tolerance X and --time-tolerance D, or "
                             "--config FILE. `skoro tune` finds them from good runs");
    Names named = {0}, configured = checks_signals(&files->config->checks);
    Choice choice = {files, request,
                     request_has_config(request) ? configured : file_pair_common_signals(files),
                     .configured = signal_set_of(files, &configured)};
    bool is_chosen = choose(&choice, &named, ignored, problem);
    names_free(&named);
    names_free(&choice.offered);
    names_free(&choice.picked);
    signal_set_free(&choice.configured);
    return is_chosen;
}
