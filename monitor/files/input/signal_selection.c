#include "signal_selection.h"

#include <stdlib.h>

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/os/console.h"
#include "reason_groups.h"

static bool add_matches(const char *pattern, const Names *known, Names *names)
{
    bool has_any = false;
    for (size_t k = 0; k < known->count; k++) {
        if (wildcard_matches(pattern, known->items[k])) {
            names_add(names, text_of(known->items[k]));
            has_any = true;
        }
    }
    return has_any;
}

static bool exists(const Vocabulary *vocabulary, Text text)
{
    char *name = text_copy(text_trim(text));
    bool is_there = vocabulary->exists(vocabulary->context, name);
    free(name);
    return is_there;
}

/* A name may contain commas. So the first item is the longest prefix that is a known name, or
 * failing that, the text before the first comma outside brackets. */
static Text first_item(Text list, const Vocabulary *vocabulary)
{
    enum { MAX_COMMAS = 16 };
    size_t longest = 0, bare = 0, depth = 0, commas = 0;
    for (size_t at = 0; at <= list.size && (bare == 0 || commas < MAX_COMMAS); at++) {
        const char *character = at < list.size ? &list.data[at] : ",";
        depth += *character == '[' || *character == '(';
        depth -= depth > 0 && (*character == ']' || *character == ')');
        if (*character != ',')
            continue;
        commas++;
        longest = exists(vocabulary, (Text){list.data, at}) ? at : longest;
        bare = bare == 0 && (depth == 0 || at == list.size) ? at + 1 : bare;
    }
    return (Text){list.data, longest > 0 ? longest : bare - 1};
}

void name_list_expand(Text list, const Vocabulary *vocabulary, Names *names)
{
    while (list.size > 0) {
        Text item = first_item(list, vocabulary);
        list = text_after(list, item.size + (item.size < list.size));
        char *name = text_copy(text_trim(item)), *elements = string_print("%s[*]", name);
        if (name[0] != '\0' &&
            (exists(vocabulary, item) || (!add_matches(name, vocabulary->matched, names) &&
                                          !add_matches(elements, vocabulary->matched, names))))
            names_add(names, text_of(name));
        free(name);
        free(elements);
    }
}

static bool has_channel(const void *contents, const char *name)
{
    return contents_find(contents, name) != NO_NAME;
}

static Names expand(OptionValues lists, const Contents *contents, const Names *signals)
{
    Names names = {0};
    for (size_t k = 0; k < lists.count; k++)
        name_list_expand(text_of(lists.items[k]), &(Vocabulary){signals, has_channel, contents},
                         &names);
    return names;
}

bool signal_selection_find(const Contents *contents, const char *name, size_t *channel,
                           Problem *problem)
{
    *channel = contents_find(contents, name);
    const Channel *found = *channel == NO_NAME ? NULL : &contents->channels[*channel];
    if (found && channel_can_be_read(found))
        return true;
    if (found)
        return FAIL(problem, "%s: \"%s\" is not a signal: %s", contents->file, name,
                    found->why ? found->why : "it gives the rows their time, their run or a unit");
    if (!contents_require_signal(contents, problem))
        return false;
    Names signals = contents_signals(contents);
    problem_set(problem, "%s has no signal \"%s\"; it has %s", contents->file, name,
                names_listing(&signals).text);
    names_free(&signals);
    return false;
}

bool signal_selection_choose(SignalSelection *selection, const Contents *contents,
                             OptionValues signals, OptionValues ignored, Problem *problem)
{
    Names all = contents_signals(contents), named = expand(signals, contents, &all),
          unwanted = expand(ignored, contents, &all);
    const Names *wanted = signals.count > 0 ? &named : &all;
    *selection = (SignalSelection){.picks = allocate(wanted->count, sizeof(ChannelPick))};
    bool *is_skipped = allocate(contents->count, sizeof(bool)), is_valid = true;
    for (size_t k = 0; k < unwanted.count; k++) {
        size_t channel = contents_find(contents, unwanted.items[k]);
        if (channel != NO_NAME)
            is_skipped[channel] = true;
        else
            log_line("warning: %s: --ignore names \"%s\", which it does not have", contents->file,
                     unwanted.items[k]);
    }
    for (size_t k = 0, channel = 0; is_valid && k < wanted->count; k++) {
        is_valid = signal_selection_find(contents, wanted->items[k], &channel, problem);
        if (!is_valid || is_skipped[channel])
            continue;
        is_skipped[channel] = true;
        selection->picks[names_add(&selection->names, text_of(wanted->items[k]))] =
            (ChannelPick){channel, .as_states = channel_has_states(&contents->channels[channel])};
    }
    free(is_skipped);
    names_free(&all);
    names_free(&named);
    names_free(&unwanted);
    return is_valid &&
           (selection->names.count > 0 ||
            (contents_require_signal(contents, problem) &&
             FAIL(problem, "%s: --signals and --ignore leave no signal", contents->file)));
}

void signal_selection_free(SignalSelection *selection)
{
    free(selection->picks);
    names_free(&selection->names);
}

void signal_selection_log(const Contents *contents, OptionValues signals)
{
    log_line("%s: time is %s", contents->file, contents->time_text);
    signal_selection_log_left_out(contents, signals);
}

void signal_selection_log_left_out(const Contents *contents, OptionValues signals)
{
    ReasonGroups groups = {0};
    for (size_t k = 0; signals.count == 0 && k < contents->count; k++) {
        const Channel *channel = &contents->channels[k];
        if (channel->use != USE_SIGNAL && channel->use != USE_AXIS && !channel->is_internal)
            reason_groups_add(&groups, channel->name, channel->why);
    }
    for (size_t k = 0; k < groups.reasons.count; k++)
        log_line("%s: %s", contents->file, reason_groups_line(&groups, k).text);
    reason_groups_free(&groups);
}
