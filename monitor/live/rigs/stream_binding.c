#include "stream_binding.h"

#include <stdlib.h>

static bool add_column(void *context, const NameQuery *query, NameAnswer *answer, Problem *problem)
{
    (void)problem;
    StreamBinding *binding = context;
    char *name = stream_name_for(binding->config, query->name);
    answer->column = names_add(&binding->signals, text_of(name));
    free(name);
    return true;
}

void stream_binding_init(StreamBinding *binding, const Config *config, SkoroSide side,
                         ModelInputs *model_inputs)
{
    *binding = (StreamBinding){&config->streams[side], side,
                               .smallest_max_lag = checks_smallest_max_lag(&config->checks)};
    for (size_t k = 0; k < config->checks.count; k++)
        binding->longest_horizon = fmax(binding->longest_horizon, config->checks.items[k].horizon);
    binding->lead_in = checks_lead_in(&config->checks);
    /* This cannot fail, since every name resolves. */
    binding_init(&binding->columns, config, side, model_inputs,
                 (NameResolver){add_column, binding, .knows_all_names = false}, &(Problem){""});
    for (size_t k = 0; k < binding->signals.count; k++)
        contents_add(&binding->channels, binding->signals.items[k], NULL);
}

size_t stream_binding_find(const void *binding, Text name)
{
    const Contents *channels = &((const StreamBinding *)binding)->channels;
    char *copy = text_copy(name);
    size_t column = contents_find(channels, copy);
    /* A file's column y.0 does not serve a check on y[1], so neither does a field. */
    if (column != NO_NAME && !names_are_alike(channels->channels[column].name, copy))
        column = NO_NAME;
    free(copy);
    return column;
}

void stream_binding_free(StreamBinding *binding)
{
    binding_free(&binding->columns);
    names_free(&binding->signals);
    contents_free(&binding->channels);
}
