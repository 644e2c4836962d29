#include "signal_selection.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "name_list.h"

static bool exists(const void *contents, const char *name)
{
    return contents_find(contents, name) != NO_NAME;
}

static Names expand(OptionValues lists, const Contents *contents, const Names *signals)
{
    Names names = {0};
    for (size_t k = 0; k < lists.count; k++)
        name_list_expand(text_of(lists.items[k]), &(Vocabulary){signals, exists, contents}, &names);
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
        return FAIL(problem, "%s: \"%s\" is no signal: %s", contents->file, name,
                    found->why ? found->why : "it gives the rows their time or their run");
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
    *selection = (SignalSelection){.picks = allocate(wanted->count, sizeof(Pick))};
    bool *is_settled = allocate(contents->count, sizeof(bool)), is_valid = true;
    for (size_t k = 0; k < unwanted.count; k++) {
        size_t channel = contents_find(contents, unwanted.items[k]);
        if (channel != NO_NAME)
            is_settled[channel] = true;
    }
    for (size_t k = 0, channel = 0; is_valid && k < wanted->count; k++) {
        is_valid = signal_selection_find(contents, wanted->items[k], &channel, problem);
        if (!is_valid || is_settled[channel])
            continue;
        is_settled[channel] = true;
        selection->picks[names_add(&selection->names, text_of(wanted->items[k]))] =
            (Pick){channel, channel_has_states(&contents->channels[channel]), NULL};
    }
    free(is_settled);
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
    for (size_t k = 0; signals.count == 0 && k < contents->count; k++) {
        const Channel *channel = &contents->channels[k];
        if (channel->use != USE_SIGNAL && channel->use != USE_AXIS && !channel->is_internal)
            log_line("%s: left out: %s (%s)", contents->file, channel->name, channel->why);
    }
}
