#include "channel_picks.h"

#include "adapters/base/memory.h"
#include "monitor/files/input/signal_selection.h"

ChannelPicks channel_picks_of(Recording *recording)
{
    size_t channels = recording_contents(recording)->count;
    return (ChannelPicks){recording, allocate(channels, sizeof(Pick)),
                          allocate(channels, sizeof(bool)),
                          .places = allocate(channels, sizeof(size_t))};
}

void channel_picks_free(ChannelPicks *selection)
{
    free(selection->picks);
    free(selection->on_change);
    free(selection->places);
}

void selection_add(ChannelPicks *selection, Pick pick, DerivationInput *input)
{
    if (selection->places[pick.channel] == 0) {
        selection->picks[selection->count++] = pick;
        selection->places[pick.channel] = selection->count;
    }
    input->column = selection->places[pick.channel] - 1;
    selection->on_change[input->column] |= input->on_change;
}

bool selection_add_formula(ChannelPicks *selection, const Derivation *derivation, const char *user,
                           Problem *problem)
{
    const Recording *recording = selection->recording;
    const Contents *contents = recording_contents(recording);
    for (size_t k = 0; derivation->step_count > 0 && k < derivation->count; k++) {
        DerivationInput *input = &derivation->inputs[k];
        size_t channel = recording_find_signal(recording, input->name);
        if (channel == NO_NAME || !channel_can_be_read(&contents->channels[channel])) {
            signal_selection_find(contents,
                                  stream_name_for(recording_stream(recording), input->name),
                                  &channel, problem);
            return FAIL(problem, "%s reads \"%s\": %s", user, input->name, problem->text);
        }
        bool has_states = channel_has_states(&contents->channels[channel]);
        input->on_change |= has_states;
        selection_add(selection, (Pick){channel, has_states && derivation->has_text, NULL}, input);
    }
    return true;
}
