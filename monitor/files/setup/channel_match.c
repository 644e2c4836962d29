#include "channel_match.h"

#include "adapters/base/memory.h"
#include "adapters/event.h"

/* A rename such as speed=column2 gives a file names. */
static bool is_nameless(const FilePair *files, size_t side)
{
    return file_pair_contents(files, side)->is_nameless && !files->names[side].has_renamed;
}

static const char *numeric_name(const FilePair *files, size_t side, size_t position)
{
    return files->names[side].items[files->numeric[side][position]];
}

/* Two files with one signal each are compared even if the two names differ, unless those are
 * labels. */
static bool have_one_signal_each(const FilePair *files)
{
    bool may_feed = files->model && files->model->config->inputs;
    bool are_long = file_pair_contents(files, 0)->is_long && file_pair_contents(files, 1)->is_long;
    return !may_feed && !are_long && files->derived[0].count + files->derived[1].count == 0 &&
           files->numeric_counts[0] == 1 && files->numeric_counts[1] == 1 &&
           channel_match_by_name(files, numeric_name(files, 0, 0)).channels[1] == NO_NAME &&
           channel_match_by_name(files, numeric_name(files, 1, 0)).channels[0] == NO_NAME;
}

static void list_derived(FilePair *files, size_t side)
{
    json_t *derive = files->config->streams[side].derive;
    Names *names = &files->derived[side];
    files->computed[side] = allocate(json_object_size(derive), sizeof(Channel));
    for (void *entry = json_object_iter(derive); entry;
         entry = json_object_iter_next(derive, entry)) {
        size_t index = names_add(names, text_of(json_object_iter_key(entry)));
        files->computed[side][index] = (Channel){names->items[index], "", .use = USE_SIGNAL};
    }
}

bool file_pair_prepare(FilePair *files, Problem *problem)
{
    for (size_t side = 0; side < 2; side++) {
        const Contents *contents = file_pair_contents(files, side);
        list_derived(files, side);
        files->names[side] = renaming_signal_names(contents, &files->config->streams[side]);
        files->numeric[side] = allocate(contents->count, sizeof(size_t));
        for (size_t k = 0; k < contents->count; k++) {
            if (contents->channels[k].use == USE_SIGNAL &&
                !channel_has_states(&contents->channels[k]))
                files->numeric[side][files->numeric_counts[side]++] = k;
        }
    }
    files->partners = unit_partners_find(files->recordings, files->names);
    files->pairs_by_position =
        is_nameless(files, 0) || is_nameless(files, 1) || have_one_signal_each(files);
    return !files->pairs_by_position || files->numeric_counts[0] == files->numeric_counts[1] ||
           FAIL(problem,
                "%s has %zu signals and %s has %zu, and with no header they can only pair by "
                "position; add a row of names, or name columns as in --rename speed=column2",
                recording_name(files->recordings[0]), files->numeric_counts[0],
                recording_name(files->recordings[1]), files->numeric_counts[1]);
}

void file_pair_free(FilePair *files)
{
    unit_partners_free(&files->partners);
    for (size_t side = 0; side < 2; side++) {
        free(files->numeric[side]);
        free(files->computed[side]);
        signal_names_free(&files->names[side]);
        names_free(&files->derived[side]);
    }
}

/* The signal's position among the numeric signals, or NO_NAME. If neither file has a header,
 * the order of the signals in the config decides. */
static size_t position_of(const FilePair *files, const char *signal, ChannelMatch named)
{
    size_t side = named.channels[0] == NO_NAME;
    for (size_t k = 0; named.channels[side] != NO_NAME && k < files->numeric_counts[side]; k++) {
        if (files->numeric[side][k] == named.channels[side])
            return k;
    }
    if (named.channels[side] != NO_NAME || !is_nameless(files, 0) || !is_nameless(files, 1))
        return NO_NAME;
    Names wanted = checks_signals(&files->config->checks);
    size_t position =
        wanted.count == files->numeric_counts[0] ? names_find(&wanted, text_of(signal)) : NO_NAME;
    names_free(&wanted);
    return position;
}

ChannelMatch channel_match_by_name(const FilePair *files, const char *signal)
{
    ChannelMatch match = {{recording_find_signal(files->recordings[0], signal),
                           recording_find_signal(files->recordings[1], signal)}};
    for (size_t side = 0; side < 2; side++) {
        if (match.channels[side] == NO_NAME && match.channels[!side] != NO_NAME)
            match.channels[side] = files->partners.channels[!side][match.channels[!side]];
    }
    return match;
}

ChannelMatch channel_match_find(const FilePair *files, const char *signal)
{
    ChannelMatch named = channel_match_by_name(files, signal);
    bool is_derived = false;
    for (size_t side = 0; side < 2; side++) {
        size_t index = names_find(&files->derived[side], text_of(signal));
        is_derived |= index != NO_NAME;
        if (index != NO_NAME)
            named.channels[side] = file_pair_contents(files, side)->count + index;
    }
    size_t position =
        files->pairs_by_position && !is_derived ? position_of(files, signal, named) : NO_NAME;
    return position == NO_NAME
               ? named
               : (ChannelMatch){{files->numeric[0][position], files->numeric[1][position]}};
}

const Channel *channel_match_channel(const FilePair *files, ChannelMatch match, size_t side)
{
    size_t channel = match.channels[side];
    const Contents *contents = file_pair_contents(files, side);
    if (channel == NO_NAME)
        return NULL;
    return channel < contents->count ? &contents->channels[channel]
                                     : &files->computed[side][channel - contents->count];
}

bool channel_match_is_readable(const FilePair *files, ChannelMatch match)
{
    const Channel *reference = channel_match_channel(files, match, 0),
                  *system = channel_match_channel(files, match, 1);
    return reference && system && channel_can_be_read(reference) && channel_can_be_read(system);
}

/* A channel with numbers in one file and text or nothing in the other still counts as a signal,
 * so that the damage is reported. */
bool channel_match_is_signal(const FilePair *files, ChannelMatch match)
{
    const Channel *reference = channel_match_channel(files, match, 0),
                  *system = channel_match_channel(files, match, 1);
    if (!reference || !system || reference->use > USE_IF_PAIRED || system->use > USE_IF_PAIRED)
        return false;
    /* Text in the system, where the reference's column is empty, is taken for a column
     * of remarks. */
    return reference->use == USE_SIGNAL ||
           (system->use == USE_SIGNAL &&
            !(reference->holds == HOLDS_NOTHING && system->holds == HOLDS_STATES));
}

bool channel_match_has_states(const FilePair *files, ChannelMatch match)
{
    unsigned held = 1U << channel_match_channel(files, match, 0)->holds |
                    1U << channel_match_channel(files, match, 1)->holds;
    return held >> HOLDS_MIXED & 1U || (held >> HOLDS_STATES & 1U && !(held >> HOLDS_NUMBERS & 1U));
}

const char *channel_match_signal(const FilePair *files, ChannelMatch match, size_t side)
{
    const SignalNames *names = &files->names[side];
    return match.channels[side] < names->count ? names->items[match.channels[side]]
                                               : channel_match_channel(files, match, side)->name;
}

/* Adds the elements such as y.0 that the reference calls y[1]. Only the first name finds both. */
static void add_streamed_elements(const FilePair *files, Names *common)
{
    const Contents *contents = file_pair_contents(files, SKORO_SYSTEM);
    for (size_t k = 0; !files->pairs_by_position && k < contents->count; k++) {
        const char *name = files->names[SKORO_SYSTEM].items[k];
        if (!strchr(name, '.'))
            continue;
        ChannelMatch match = channel_match_find(files, name);
        if (channel_match_is_signal(files, match) &&
            channel_match_find(files, channel_match_signal(files, match, SKORO_REFERENCE))
                    .channels[SKORO_SYSTEM] == NO_NAME)
            names_add(common, text_of(name));
    }
}

Names file_pair_common_signals(const FilePair *files)
{
    Names common = {0};
    size_t side = is_nameless(files, 0) && !is_nameless(files, 1);
    const SignalNames *names = &files->names[side];
    for (size_t k = 0; k < names->count; k++) {
        if (channel_match_is_signal(files, channel_match_find(files, names->items[k])))
            names_add(&common, text_of(names->items[k]));
    }
    add_streamed_elements(files, &common);
    for (const Names *derived = files->derived; derived < files->derived + 2; derived++) {
        for (size_t k = 0; k < derived->count; k++) {
            if (channel_match_is_signal(files, channel_match_find(files, derived->items[k])))
                names_add(&common, text_of(derived->items[k]));
        }
    }
    return common;
}

bool file_pair_suggest_rename(const FilePair *files, size_t side, const Names *wanted,
                              Problem *problem)
{
    char *rename = renaming_suggest(wanted, file_pair_contents(files, side));
    /* The user may paste this into a shell, where a quote in a name would end the argument. */
    bool is_suggested = rename && !strchr(rename, '\'');
    if (is_suggested)
        problem_set(problem, "%s; try --%s-rename '%s'", problem->text, STREAM_NAMES[side], rename);
    free(rename);
    return is_suggested;
}

/* The key begins with a control character, so it cannot equal a signal's name. */
static NumberText key_of(size_t side, size_t channel)
{
    NumberText key;
    snprintf(key.text, sizeof key.text, "\1%zu %zu", side, channel);
    return key;
}

void signal_set_add_channel(SignalSet *set, size_t side, size_t channel)
{
    if (channel != NO_NAME)
        names_add(&set->keys, text_of(key_of(side, channel).text));
}

void signal_set_add(SignalSet *set, const FilePair *files, const char *signal)
{
    ChannelMatch match = channel_match_find(files, signal);
    names_add(&set->keys, text_of(signal));
    for (size_t side = 0; side < 2; side++)
        signal_set_add_channel(set, side, match.channels[side]);
}

bool signal_set_has_channel(const SignalSet *set, size_t side, size_t channel)
{
    return names_find(&set->keys, text_of(key_of(side, channel).text)) != NO_NAME;
}

bool signal_set_has(const SignalSet *set, const FilePair *files, const char *signal)
{
    if (set->keys.count == 0)
        return false;
    ChannelMatch match = channel_match_find(files, signal);
    return names_find(&set->keys, text_of(signal)) != NO_NAME ||
           signal_set_has_channel(set, 0, match.channels[0]) ||
           signal_set_has_channel(set, 1, match.channels[1]);
}

SignalSet signal_set_of(const FilePair *files, const Names *signals)
{
    SignalSet set = {0};
    for (size_t k = 0; k < signals->count; k++)
        signal_set_add(&set, files, signals->items[k]);
    return set;
}

void signal_set_free(SignalSet *set)
{
    names_free(&set->keys);
}
