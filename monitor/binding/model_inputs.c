#include "model_inputs.h"

#include "adapters/base/memory.h"
#include "adapters/sample/sample.h"
#include "adapters/sample/unknown_value.h"
#include "adapters/sample/unusable_value.h"

static bool is_input(const ModelVariable *variable)
{
    return variable && variable->causality == CAUSALITY_INPUT && model_variable_is_number(variable);
}

static bool check_named(const Model *model, json_t *named, Problem *problem)
{
    const ModelDescription *description = &model->description;
    for (void *entry = json_object_iter(named); entry;
         entry = json_object_iter_next(named, entry)) {
        const char *name = json_object_iter_key(entry);
        size_t channel = names_find(&model->contents.names, text_of(name));
        const ModelVariable *variable = channel == NO_NAME
                                            ? description_find(description, name)
                                            : channels_variable_of(description, channel);
        if (!is_input(variable))
            return FAIL(problem,
                        "%s: it has no input \"%s\" that takes numbers; its inputs are %s. Name "
                        "the model's input first, and then the system's signal",
                        model->contents.file, name,
                        description_listing(description, CAUSALITY_INPUT).text);
    }
    return true;
}

static void add_model_input(ModelInputs *inputs, const Model *model, const Config *config,
                            const ModelVariable *variable, size_t element)
{
    const json_t *named = config->streams[SKORO_REFERENCE].model.inputs;
    const char *name = model->contents.channels[variable->first_channel + element].name;
    const char *own = json_text_at(named, name), *whole = json_text_at(named, variable->name);
    if (!own && !whole && settings_find(&model->settings, variable))
        return;
    const char *array = whole ? whole : variable->name;
    inputs->items = grow(inputs->items, inputs->count, sizeof(ModelInput));
    ModelInput *input = &inputs->items[inputs->count++];
    *input = (ModelInput){variable,
                          element,
                          name,
                          own ? string_copy(own)
                              : channels_element_name(variable, element, array, ELEMENT_OF_FILE),
                          own || variable->rank == 0
                              ? NULL
                              : channels_element_name(variable, element, array, ELEMENT_OF_STREAM),
                          own || whole,
                          .streamed_column = NO_NAME};
    input->derivation = derivation_for_signal(config, SKORO_SYSTEM, input->signal);
}

bool model_inputs_list(ModelInputs *inputs, const Model *model, const Config *config,
                       Problem *problem)
{
    const ModelDescription *description = &model->description;
    for (size_t k = 0; k < description->count; k++) {
        const ModelVariable *variable = &description->variables[k];
        for (size_t element = 0; is_input(variable) && element < variable->count; element++)
            add_model_input(inputs, model, config, variable, element);
    }
    return check_named(model, config->streams[SKORO_REFERENCE].model.inputs, problem);
}

static void model_input_free(ModelInput *input)
{
    free(input->signal);
    free(input->streamed);
    derivation_free(&input->derivation);
}

void model_inputs_keep(ModelInputs *inputs, const bool *is_kept)
{
    size_t kept = 0;
    for (size_t k = 0; k < inputs->count; k++) {
        if (is_kept[k])
            inputs->items[kept++] = inputs->items[k];
        else
            model_input_free(&inputs->items[k]);
    }
    inputs->count = kept;
}

void model_inputs_free(ModelInputs *inputs)
{
    for (size_t k = 0; k < inputs->count; k++)
        model_input_free(&inputs->items[k]);
    free(inputs->items);
}

Problem model_inputs_explain_unfed(const Names *unfed, const char *remedy)
{
    Problem text;
    problem_set(&text,
                unfed->count == 1
                    ? "nothing feeds its input %s, which keeps its start value; %s changes that"
                    : "nothing feeds its inputs %s, which keep their start values; %s changes that",
                names_listing(unfed).text, remedy);
    return text;
}

bool model_input_is_on_change(const ModelInput *input)
{
    for (size_t k = 0; k < input->derivation.count; k++) {
        if (!input->derivation.inputs[k].on_change)
            return false;
    }
    return true;
}

double model_input_value(const ModelInput *input, double *latest, const double *row)
{
    const Derivation *derivation = &input->derivation;
    double value = derivation_value_at_row(derivation, latest, row);
    for (size_t k = 0; derivation->is_formula && k < derivation->count; k++) {
        if (is_absent(latest[k]))
            return absent_value();
    }
    return is_absent(value) && input->streamed_column != NO_NAME ? row[input->streamed_column]
                                                                 : value;
}

bool model_input_convert(const ModelInput *input, double value, double *number)
{
    *number = value;
    if (!is_state(value))
        return model_variable_accepts(input->variable, value);
    Text name = text_of(state_name(value));
    if (input->variable->type != TYPE_BOOLEAN || !text_is_one_of(name, "on|off"))
        return model_variable_parse(input->variable, name, number);
    *number = text_is_one_of(name, "on");
    return true;
}

double model_input_refusal(const ModelInput *input, double value, double time)
{
    Excerpt shown = text_excerpt(text_of(is_state(value) ? state_name(value)
                                         : isnan(value)  ? "NaN"
                                         : isinf(value)  ? "infinite"
                                                         : number_text(value).text));
    return unknown_because(
        UNKNOWN_INPUT,
        "the system's \"%s\" is %s at t=%.14g, and the model's input \"%s\" must "
        "be %s",
        input->signal, is_unusable(value) ? unusable_description(value).text : shown.text, time,
        input->name, model_variable_range(input->variable).text);
}
