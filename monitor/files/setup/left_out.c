#include "left_out.h"

#include "adapters/base/memory.h"
#include "monitor/binding/check_inputs.h"

typedef struct {
    const FilePair *files;
    const Request *request;
    const SignalSet *ignored;
    SignalSet compared, lacking; /* the checks' signals that both files have, and the others */
    SignalSet read;              /* the signals that formulas and conditions read */
    SignalSet fed;               /* the signals that feed a model */
} ChannelUses;

static LeftOutGroup explain(const ChannelUses *uses, SkoroSide side, size_t index)
{
    const FilePair *files = uses->files;
    const Channel *channel = &file_pair_contents(files, side)->channels[index];
    if (signal_set_has_channel(uses->ignored, side, index))
        return (LeftOutGroup){side, string_copy("--ignore names it"), .was_asked = true};
    if (signal_set_has_channel(&uses->fed, side, index))
        return (LeftOutGroup){side, string_copy("it feeds the model"), .was_asked = true};
    if (signal_set_has_channel(&uses->read, side, index))
        return (LeftOutGroup){side, string_copy("it only feeds a formula or a condition"),
                              .was_asked = true};
    LeftOutGroup omitted = {
        side, .fails_if_strict = side == SKORO_REFERENCE &&
                                 (channel->use == USE_SIGNAL || channel->use == USE_UNREADABLE)};
    bool is_chosen = uses->request->signals.count > 0 || request_has_config(uses->request);
    omitted.was_asked = is_chosen && !signal_set_has_channel(&uses->lacking, side, index);
    ChannelMatch match = channel_match_find(files, files->names[side].items[index]);
    const Channel *partner = channel_match_channel(files, match, !side);
    if (channel->use != USE_SIGNAL)
        omitted.why = string_copy(channel->why);
    else if (omitted.was_asked)
        omitted.why =
            string_copy(uses->request->signals.count > 0 ? "--signals does not name it"
                                                         : "no check of the config has it");
    else if (!partner || signal_set_has_channel(&uses->compared, !side, match.channels[!side]))
        omitted.why = string_copy("only this file has it");
    else if (!channel_match_is_signal(files, match))
        omitted.why = string_print("in the other file, %s", partner->why);
    else
        omitted.why = string_copy("it has no --tolerance");
    return omitted;
}

/* Joins a recent group with the same reason. The search is bounded, since a file may have
 * thousands of channels that each have their own reason. */
static void add(LeftOut *left_out, LeftOutGroup omitted, const char *name)
{
    enum { LOOKED_BACK = 64 };
    for (size_t k = left_out->count; k-- > 0 && left_out->count - k < LOOKED_BACK;) {
        LeftOutGroup *known = &left_out->items[k];
        if (known->side == omitted.side && known->was_asked == omitted.was_asked &&
            known->fails_if_strict == omitted.fails_if_strict &&
            strcmp(known->why, omitted.why) == 0) {
            names_add(&known->names, text_of(name));
            free(omitted.why);
            return;
        }
    }
    names_add(&omitted.names, text_of(name));
    left_out->items = reallocate(left_out->items, left_out->count + 1, sizeof omitted);
    left_out->items[left_out->count++] = omitted;
}

/* A channel that goes into a formula of its own name counts as compared. */
static void note_inputs(ChannelUses *uses, SkoroSide side, const Derivation *derivation,
                        const char *name)
{
    for (size_t k = 0; derivation->is_formula && k < derivation->count; k++) {
        const char *input = derivation->inputs[k].name;
        if (name && strcmp(input, name) == 0)
            signal_set_add_channel(&uses->compared, side,
                                   recording_find_signal(uses->files->recordings[side], input));
        else
            signal_set_add(&uses->read, uses->files, input);
    }
}

static void note_formulas(ChannelUses *uses, SkoroSide side)
{
    const Config *config = uses->files->config;
    for (size_t index = 0; index < config->checks.count; index++) {
        const Names *names = &config->checks.items[index].names;
        CheckInputs inputs = check_inputs_of(config, &config->checks.items[index], side);
        for (size_t k = 0; k < inputs.count; k++)
            note_inputs(uses, side, &inputs.items[k], k < names->count ? names->items[k] : NULL);
        check_inputs_free(&inputs);
    }
    Derivation trigger = derivation_for_trigger(config, side);
    note_inputs(uses, side, &trigger, NULL);
    derivation_free(&trigger);
}

static void note_model_inputs(ChannelUses *uses, const ModelInputs *model_inputs)
{
    const Recording *system = uses->files->recordings[SKORO_SYSTEM];
    for (const ModelInput *model_input = model_inputs->items;
         model_input < model_inputs->items + model_inputs->count; model_input++) {
        for (size_t k = 0; k < model_input->derivation.count; k++)
            signal_set_add_channel(
                &uses->fed, SKORO_SYSTEM,
                recording_find_signal(system, model_input->derivation.inputs[k].name));
        if (model_input->streamed)
            signal_set_add_channel(&uses->fed, SKORO_SYSTEM,
                                   recording_find_signal(system, model_input->streamed));
    }
}

LeftOut left_out_find(const FilePair *files, const Request *request, const SignalSet *ignored)
{
    ChannelUses uses = {files, request, .ignored = ignored};
    Names signals = checks_signals(&files->config->checks);
    for (size_t k = 0; k < signals.count; k++) {
        bool is_compared =
            channel_match_is_readable(files, channel_match_find(files, signals.items[k]));
        signal_set_add(is_compared ? &uses.compared : &uses.lacking, files, signals.items[k]);
    }
    note_formulas(&uses, SKORO_REFERENCE);
    note_formulas(&uses, SKORO_SYSTEM);
    if (files->model)
        note_model_inputs(&uses, &files->model->model_inputs);
    LeftOut left_out = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Contents *contents = file_pair_contents(files, side);
        for (size_t k = 0; k < contents->count; k++) {
            if (contents->channels[k].use != USE_AXIS && !contents->channels[k].is_internal &&
                !signal_set_has_channel(&uses.compared, side, k))
                add(&left_out, explain(&uses, side, k), contents->channels[k].name);
        }
    }
    names_free(&signals);
    signal_set_free(&uses.compared);
    signal_set_free(&uses.lacking);
    signal_set_free(&uses.read);
    signal_set_free(&uses.fed);
    return left_out;
}

void left_out_free(LeftOut *left_out)
{
    for (size_t k = 0; k < left_out->count; k++) {
        free(left_out->items[k].why);
        names_free(&left_out->items[k].names);
    }
    free(left_out->items);
}
