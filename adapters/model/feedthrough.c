#include "feedthrough.h"

#include "adapters/base/number.h"

static Names list_input_references(const ModelDescription *description)
{
    Names references = {0};
    for (size_t k = 0; k < description->count; k++) {
        const ModelVariable *variable = &description->variables[k];
        if (variable->causality == CAUSALITY_INPUT && model_variable_is_number(variable))
            names_add(&references, text_of(number_text(variable->reference).text));
    }
    return references;
}

static Feedthrough feedthrough_of_output(const char *dependencies, const Names *inputs)
{
    static const char SPACES[] = " \t\r\n";
    if (!dependencies)
        return FEEDTHROUGH_SOME;
    bool has_input = false, has_other = false;
    for (const char *rest = dependencies; *(rest += strspn(rest, SPACES)) != '\0';) {
        Text reference = {rest, strcspn(rest, SPACES)};
        *(names_find(inputs, reference) != NO_NAME ? &has_input : &has_other) = true;
        rest += reference.size;
    }
    return !has_input ? FEEDTHROUGH_NONE : has_other ? FEEDTHROUGH_SOME : FEEDTHROUGH_ONLY;
}

Feedthrough feedthrough_of(const ModelDescription *description, const VariableList *outputs)
{
    if (!description->has_event_mode)
        return FEEDTHROUGH_NONE;
    Names inputs = list_input_references(description);
    bool has_some = false, has_only = true;
    for (size_t k = 0; inputs.count > 0 && k < outputs->count; k++) {
        NumberText reference = number_text(outputs->items[k]->reference);
        Feedthrough own =
            feedthrough_of_output(json_text_at(description->dependencies, reference.text), &inputs);
        has_some |= own != FEEDTHROUGH_NONE;
        has_only &= own == FEEDTHROUGH_ONLY;
    }
    names_free(&inputs);
    return !has_some ? FEEDTHROUGH_NONE : has_only ? FEEDTHROUGH_ONLY : FEEDTHROUGH_SOME;
}
