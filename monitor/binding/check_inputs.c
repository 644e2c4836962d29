#include "check_inputs.h"

#include "adapters/base/memory.h"

/* Whether the stream's config, or any check, says that the signal is sent on change. */
static bool is_on_change(const Config *config, SkoroSide side, const char *name)
{
    bool is_found = names_find(&config->streams[side].on_change, text_of(name)) != NO_NAME;
    for (size_t k = 0; !is_found && k < config->checks.count; k++) {
        const CheckConfig *check = &config->checks.items[k];
        size_t signal = names_find(&check->names, text_of(name));
        is_found = signal != NO_NAME && check->traits[signal].on_change;
    }
    return is_found;
}

static Derivation condition_of(const Config *config, SkoroSide side, const char *text)
{
    Derivation derivation;
    derivation_of_formula(&derivation, config->streams[side].derive, text, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++)
        derivation.inputs[k].on_change = is_on_change(config, side, derivation.inputs[k].name);
    return derivation;
}

static Derivation signal_of(const Config *config, SkoroSide side, const char *name, bool on_change)
{
    const StreamConfig *stream = &config->streams[side];
    Derivation derivation;
    derivation_of_signal(&derivation, stream->derive, name, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++) {
        DerivationInput *input = &derivation.inputs[k];
        input->on_change =
            on_change ||
            (derivation.step_count > 0 ? is_on_change(config, side, input->name)
                                       : names_find(&stream->on_change, text_of(name)) != NO_NAME);
    }
    return derivation;
}

Derivation derivation_for_signal(const Config *config, SkoroSide side, const char *name)
{
    return signal_of(config, side, name, is_on_change(config, side, name));
}

CheckInputs check_inputs_of(const Config *config, const CheckConfig *check, SkoroSide side)
{
    CheckInputs inputs = {allocate(check->names.count + 1, sizeof(Derivation)), check->names.count};
    for (size_t k = 0; k < check->names.count; k++)
        inputs.items[k] =
            signal_of(config, side, check->names.items[k], check->traits[k].on_change);
    if (check->when[side])
        inputs.items[inputs.count++] = condition_of(config, side, check->when[side]);
    return inputs;
}

void check_inputs_free(CheckInputs *inputs)
{
    for (size_t k = 0; k < inputs->count; k++)
        derivation_free(&inputs->items[k]);
    free(inputs->items);
    *inputs = (CheckInputs){0};
}

Derivation derivation_for_trigger(const Config *config, SkoroSide side)
{
    const char *text = config->streams[side].trigger;
    return text ? condition_of(config, side, text) : (Derivation){0};
}
