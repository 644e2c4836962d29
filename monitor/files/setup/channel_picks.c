#include "channel_picks.h"

#include "adapters/base/memory.h"

enum { FORMS = 2 };

ChannelPicks channel_picks_of(Recording *recording)
{
    size_t most = FORMS * recording_contents(recording)->count;
    return (ChannelPicks){recording, allocate(most, sizeof(ChannelPick)),
                          allocate(most, sizeof(bool)), .columns = allocate(most, sizeof(size_t))};
}

void channel_picks_free(ChannelPicks *picks)
{
    free(picks->picks);
    free(picks->is_checked);
    free(picks->columns);
}

static size_t column_for(ChannelPicks *picks, ChannelPick pick)
{
    const Channel *channel = &recording_contents(picks->recording)->channels[pick.channel];
    size_t *column =
        &picks->columns[FORMS * pick.channel + (channel_has_two_forms(channel) && pick.as_states)];
    if (*column == 0) {
        picks->picks[picks->count++] = pick;
        *column = picks->count;
    }
    return *column - 1;
}

size_t channel_picks_add_checked(ChannelPicks *picks, ChannelPick pick)
{
    size_t column = column_for(picks, pick);
    if (!picks->is_checked[column])
        picks->picks[column] = pick;
    picks->is_checked[column] = true;
    return column;
}

/* A channel with named values is read by those names only if its reader can use them. */
static bool wants_states(const NameQuery *query, const Channel *channel)
{
    if (query->formula)
        return query->formula->has_text;
    return query->model_input->variable->type == TYPE_ENUMERATION && !channel->has_codes;
}

bool channel_picks_resolve(void *context, const NameQuery *query, NameAnswer *answer,
                           Problem *problem)
{
    ChannelPicks *picks = context;
    const Contents *contents = recording_contents(picks->recording);
    size_t index = recording_find_signal(picks->recording, query->name);
    if (index == NO_NAME || !channel_can_be_read(&contents->channels[index])) {
        if (!query->is_optional)
            recording_explain_missing(picks->recording, query->name, problem);
        return false;
    }
    const Channel *channel = &contents->channels[index];
    bool has_states = channel_has_states(channel);
    answer->column =
        column_for(picks, (ChannelPick){index, has_states && wants_states(query, channel), NULL});
    /* A formula cannot interpolate between two states. */
    answer->on_change = has_states && query->formula;
    return true;
}
