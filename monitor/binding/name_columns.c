#include "name_columns.h"

#include "adapters/base/memory.h"

typedef struct {
    Binding *binding;
    const Contents *contents;
    ChannelPick *picks;
    size_t *name_columns; /* for each original column, the one that has its names; or 0 */
} NameColumns;

/* The marks may be null. */
static bool *copy_mark(bool *marks, size_t from, size_t to)
{
    if (!marks)
        return NULL;
    marks = reallocate(marks, to + 1, sizeof *marks);
    marks[to] = marks[from];
    return marks;
}

static size_t add_column(NameColumns *columns, size_t original)
{
    Binding *binding = columns->binding;
    size_t added = binding->width++;
    columns->picks = reallocate(columns->picks, binding->width, sizeof *columns->picks);
    columns->picks[added] = (ChannelPick){columns->picks[original].channel, .as_states = true};
    binding->on_change = copy_mark(binding->on_change, original, added);
    binding->is_state = copy_mark(binding->is_state, original, added);
    return added;
}

static void redirect(NameColumns *columns, const Derivation *formula)
{
    for (size_t k = 0; formula->has_text && k < formula->count; k++) {
        size_t original = formula->inputs[k].column;
        if (!columns->contents->channels[columns->picks[original].channel].has_codes)
            continue;
        if (columns->name_columns[original] == 0)
            columns->name_columns[original] = add_column(columns, original);
        formula->inputs[k].column = columns->name_columns[original];
    }
}

void binding_add_name_columns(Binding *binding, const ModelInputs *model_inputs,
                              const Contents *contents, ChannelPick **picks)
{
    NameColumns columns = {binding, contents, *picks, allocate(binding->width, sizeof(size_t))};
    for (size_t check = 0; check < binding->check_count; check++) {
        for (size_t k = 0; k < binding->checks[check].count; k++)
            redirect(&columns, &binding->checks[check].items[k]);
    }
    redirect(&columns, &binding->trigger);
    for (size_t k = 0; model_inputs && k < model_inputs->count; k++)
        redirect(&columns, &model_inputs->items[k].derivation);
    *picks = columns.picks;
    free(columns.name_columns);
}
