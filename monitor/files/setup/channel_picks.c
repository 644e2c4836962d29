#include "channel_picks.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"

void channel_picks_free(ChannelPicks *picks)
{
    free(picks->picks);
    free(picks->is_checked);
    names_free(&picks->forms);
}

static size_t column_for(ChannelPicks *picks, ChannelPick pick)
{
    const Channel *channel = &recording_contents(picks->recording)->channels[pick.channel];
    char *form = string_print(
        "%zu %d %a %a %a", pick.channel, channel_has_two_forms(channel) && pick.as_states,
        pick.conversion.multiplier, pick.conversion.divisor, pick.conversion.offset);
    size_t column = names_add(&picks->forms, text_of(form));
    free(form);
    if (column == picks->count) {
        picks->picks = grow(picks->picks, column, sizeof *picks->picks);
        picks->is_checked = grow(picks->is_checked, column, sizeof *picks->is_checked);
        picks->picks[column] = pick;
        picks->is_checked[picks->count++] = false;
    }
    return column;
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

NameAnswer channel_picks_add_input(ChannelPicks *picks, const NameQuery *query, size_t channel,
                                   UnitConversion conversion)
{
    const Channel *read = &recording_contents(picks->recording)->channels[channel];
    bool has_states = channel_has_states(read);
    /* A formula cannot interpolate between two states. */
    return (NameAnswer){
        column_for(picks,
                   (ChannelPick){channel, has_states && wants_states(query, read), conversion}),
        .on_change = has_states && query->formula};
}

/* Units that do not convert get only a warning, since the model's output is still compared. */
static UnitConversion conversion_for_model(const ModelInput *input, const Channel *channel)
{
    UnitConversion conversion = {0};
    Text own = unit_if_any(channel->unit), wanted = unit_if_any(input->variable->unit);
    if (own.size == 0 || wanted.size == 0 || channel_has_states(channel) ||
        units_are_equal(own, wanted))
        return conversion;
    if (!unit_conversion_find(own, wanted, &conversion))
        log_line("warning: \"%s\" is in %s, and is not converted to the %s of the model's input "
                 "\"%s\"; --derive can do that",
                 channel->name, channel->unit, text_excerpt(wanted).text, input->name);
    return conversion;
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
    *answer = channel_picks_add_input(
        picks, query, index,
        query->formula ? (UnitConversion){0}
                       : conversion_for_model(query->model_input, &contents->channels[index]));
    return true;
}
