#include "left_out.h"

#include "adapters/base/memory.h"
#include "monitor/binding/check_inputs.h"

typedef struct {
    const FilePair *inputs;
    const Request *request;
    const SignalSet *ignored;
    SignalSet compared, lacking; /* the checks' signals that both files have, and the others */
    SignalSet read;              /* the signals that formulas and conditions read */
    SignalSet fed;               /* the signals that feed a model */
} Review;

static Omitted explain(const Review *review, SkoroSide side, size_t place)
{
    const FilePair *inputs = review->inputs;
    const Channel *channel = &file_pair_contents(inputs, side)->channels[place];
    if (signal_set_has_channel(review->ignored, side, place))
        return (Omitted){side, string_copy("--ignore names it"), .was_asked = true};
    if (signal_set_has_channel(&review->fed, side, place))
        return (Omitted){side, string_copy("it feeds the model"), .was_asked = true};
    if (signal_set_has_channel(&review->read, side, place))
        return (Omitted){side, string_copy("it only feeds a formula or a condition"),
                         .was_asked = true};
    Omitted omitted = {side, .is_unexcused =
                                 side == SKORO_REFERENCE &&
                                 (channel->use == USE_SIGNAL || channel->use == USE_UNREADABLE)};
    bool is_chosen = review->request->signals.count > 0 || review->request->config_path;
    omitted.was_asked = is_chosen && !signal_set_has_channel(&review->lacking, side, place);
    ChannelMatch match = channel_match_find(inputs, channel->name);
    const Channel *partner = channel_match_channel(inputs, match, !side);
    if (channel->use != USE_SIGNAL)
        omitted.why = string_copy(channel->why);
    else if (omitted.was_asked)
        omitted.why =
            string_copy(review->request->signals.count > 0 ? "--signals does not name it"
                                                           : "no check of the config has it");
    else if (!partner || signal_set_has_channel(&review->compared, !side, match.channels[!side]))
        omitted.why = string_copy("only this file has it");
    else if (!channel_match_is_signal(inputs, match))
        omitted.why = string_print("in the other file, %s", partner->why);
    else
        omitted.why = string_copy("it has no --tolerance");
    return omitted;
}

/* Joins a recent group with the same reason. The search is bounded, since a file may have
 * thousands of channels that each have their own reason. */
static void add(LeftOut *left_out, Omitted omitted, const char *name)
{
    enum { LOOKED_BACK = 64 };
    for (size_t k = left_out->count; k-- > 0 && left_out->count - k < LOOKED_BACK;) {
        Omitted *known = &left_out->items[k];
        if (known->side == omitted.side && known->was_asked == omitted.was_asked &&
            known->is_unexcused == omitted.is_unexcused && strcmp(known->why, omitted.why) == 0) {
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
static void note_inputs(Review *review, SkoroSide side, const Derivation *derivation,
                        const char *name)
{
    for (size_t k = 0; derivation->step_count > 0 && k < derivation->count; k++) {
        const char *input = derivation->inputs[k].name;
        if (name && strcmp(input, name) == 0)
            signal_set_add_channel(&review->compared, side,
                                   recording_find_signal(review->inputs->recordings[side], input));
        else
            signal_set_add(&review->read, review->inputs, input);
    }
}

static void note_formulas(Review *review, SkoroSide side)
{
    const Config *config = review->inputs->config;
    for (size_t index = 0; index < config->checks.count; index++) {
        const Names *names = &config->checks.items[index].names;
        CheckInputs inputs = check_inputs_of(config, &config->checks.items[index], side);
        for (size_t k = 0; k < inputs.count; k++)
            note_inputs(review, side, &inputs.items[k], k < names->count ? names->items[k] : NULL);
        check_inputs_free(&inputs);
    }
    Derivation trigger = derivation_for_trigger(config, side);
    note_inputs(review, side, &trigger, NULL);
    derivation_free(&trigger);
}

static void note_model_inputs(Review *review, const ModelInputs *model_inputs)
{
    const Recording *system = review->inputs->recordings[SKORO_SYSTEM];
    for (const ModelInput *model_input = model_inputs->items;
         model_input < model_inputs->items + model_inputs->count; model_input++) {
        for (size_t k = 0; k < model_input->derivation.count; k++)
            signal_set_add_channel(
                &review->fed, SKORO_SYSTEM,
                recording_find_signal(system, model_input->derivation.inputs[k].name));
        if (model_input->streamed)
            signal_set_add_channel(&review->fed, SKORO_SYSTEM,
                                   recording_find_signal(system, model_input->streamed));
    }
}

LeftOut left_out_find(const FilePair *inputs, const Request *request, const SignalSet *ignored)
{
    Review review = {inputs, request, .ignored = ignored};
    Names signals = checks_signals(&inputs->config->checks);
    for (size_t k = 0; k < signals.count; k++) {
        bool is_compared =
            channel_match_is_readable(inputs, channel_match_find(inputs, signals.items[k]));
        signal_set_add(is_compared ? &review.compared : &review.lacking, inputs, signals.items[k]);
    }
    note_formulas(&review, SKORO_REFERENCE);
    note_formulas(&review, SKORO_SYSTEM);
    if (inputs->model)
        note_model_inputs(&review, &inputs->model->model_inputs);
    LeftOut left_out = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Contents *contents = file_pair_contents(inputs, side);
        for (size_t k = 0; k < contents->count; k++) {
            if (contents->channels[k].use != USE_AXIS && !contents->channels[k].is_internal &&
                !signal_set_has_channel(&review.compared, side, k))
                add(&left_out, explain(&review, side, k), contents->channels[k].name);
        }
    }
    names_free(&signals);
    signal_set_free(&review.compared);
    signal_set_free(&review.lacking);
    signal_set_free(&review.read);
    signal_set_free(&review.fed);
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
