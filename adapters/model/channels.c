#include "channels.h"

#include <stdlib.h>

char *channels_element_name(const ModelVariable *variable, size_t element, const char *array,
                            ElementStyle style)
{
    size_t indices[MAX_DIMENSIONS] = {0};
    for (size_t k = variable->rank; k-- > 0; element /= variable->dimensions[k].value)
        indices[k] = element % variable->dimensions[k].value;
    Buffer name = {0};
    buffer_add_text(&name, array);
    for (size_t k = 0; k < variable->rank; k++) {
        if (style == ELEMENT_OF_STREAM)
            buffer_print(&name, ".%zu", indices[k]);
        else
            buffer_print(&name, "%s%zu%s", k == 0 ? "[" : ",", indices[k] + 1,
                         k + 1 == variable->rank ? "]" : "");
    }
    return name.data;
}

static void set_use(Channel *channel, const ModelVariable *variable)
{
    channel->is_internal = variable->causality != CAUSALITY_OUTPUT;
    if (variable->causality == CAUSALITY_TIME)
        channel->use = USE_AXIS;
    else if (variable->is_clocked)
        channel_leave_out(channel, USE_NEVER, "it has a value only when its clock ticks");
    else if (!model_variable_is_number(variable))
        channel_leave_out(channel, USE_NEVER, "it is a %s", model_type_name(variable->type));
    else if (variable->causality == CAUSALITY_LOCAL)
        channel_leave_out(channel, USE_IF_PAIRED, "it is internal to the model");
    else if (variable->causality != CAUSALITY_OUTPUT)
        channel_leave_out(channel, USE_IF_NAMED, "it is %s of the model",
                          variable->causality == CAUSALITY_INPUT ? "an input" : "a parameter");
    channel->has_codes = variable->type == TYPE_ENUMERATION;
    channel->holds = channel->has_codes ? HOLDS_STATES : HOLDS_NUMBERS;
}

static double count_elements(const ModelVariable *variable)
{
    double count = 1;
    for (size_t k = 0; k < variable->rank; k++)
        count *= (double)variable->dimensions[k].value;
    return count;
}

bool channels_list(ModelDescription *description, Contents *contents, Problem *problem)
{
    for (size_t index = 0; index < description->count; index++) {
        ModelVariable *variable = &description->variables[index];
        if (count_elements(variable) > (double)(MAX_MODEL_VALUES - contents->count))
            return FAIL(problem,
                        "with \"%s\" it has more than the limit of %d values; make its arrays "
                        "smaller, or export it with its internal variables hidden",
                        text_excerpt(text_of(variable->name)).text, MAX_MODEL_VALUES);
        variable->count = (size_t)count_elements(variable);
        variable->first_channel = contents->count;
        for (size_t k = 0; k < variable->count; k++) {
            char *name = channels_element_name(variable, k, variable->name, ELEMENT_OF_FILE);
            set_use(contents_add(contents, name, variable->unit), variable);
            free(name);
        }
    }
    return true;
}

const ModelVariable *channels_variable_of(const ModelDescription *description, size_t channel)
{
    size_t low = 0, high = description->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(description->variables[middle].first_channel <= channel ? &low : &high) = middle;
    }
    return &description->variables[low];
}
