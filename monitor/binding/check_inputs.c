#include "check_inputs.h"

#include "adapters/base/memory.h"

static bool stream_lists(const Config *config, SkoroSide side, const char *name)
{
    return names_find(&config->streams[side].on_change, text_of(name)) != NO_NAME;
}

/* Whether the stream's config, or any check, says that the signal is sent on change. */
static bool is_on_change(const Config *config, SkoroSide side, const char *name)
{
    return stream_lists(config, side, name) || checks_declare_on_change(&config->checks, name);
}

static Derivation condition_of(const Config *config, SkoroSide side, const char *text)
{
    Derivation derivation;
    derivation_of_formula(&derivation, config->streams[side].derive, text, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++)
        derivation.inputs[k].on_change = is_on_change(config, side, derivation.inputs[k].name);
    return derivation;
}

/* One check must not change the values that another sees. So what another check declares counts
 * only for an input that keeps its last value anyway, where it just excuses the silence. */
static Derivation signal_of(const Config *config, SkoroSide side, const CheckConfig *check,
                            size_t signal, FormulaSet *formulas)
{
    const char *name = check->names.items[signal];
    Derivation derivation;
    /* A signal without a formula shares nothing, and thousands of them would crowd the set. */
    if (json_text_at(config->streams[side].derive, name))
        derivation_in_set(&derivation, formulas, name, &(Problem){""});
    else
        derivation_of_signal(&derivation, NULL, name, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++) {
        DerivationInput *input = &derivation.inputs[k];
        input->on_change = check->traits[signal].on_change || stream_lists(config, side, name) ||
                           stream_lists(config, side, input->name) ||
                           check_config_declares_on_change(check, input->name) ||
                           (check_config_holds_input(check, &derivation, k) &&
                            checks_declare_on_change(&config->checks, input->name));
    }
    return derivation;
}

Derivation derivation_for_signal(const Config *config, SkoroSide side, const char *name)
{
    Derivation derivation;
    derivation_of_signal(&derivation, config->streams[side].derive, name, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++)
        derivation.inputs[k].on_change = is_on_change(config, side, name) ||
                                         is_on_change(config, side, derivation.inputs[k].name);
    return derivation;
}

CheckInputs check_inputs_of(const Config *config, const CheckConfig *check, SkoroSide side)
{
    CheckInputs inputs = {allocate(check->names.count + 1, sizeof(Derivation)), check->names.count};
    FormulaSet *formulas = formula_set_create(config->streams[side].derive);
    for (size_t k = 0; k < check->names.count; k++)
        inputs.items[k] = signal_of(config, side, check, k, formulas);
    formula_set_release(formulas);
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
