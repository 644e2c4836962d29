#include "settings.h"

#include "adapters/base/memory.h"

Setting *settings_find(const Settings *settings, const ModelVariable *variable)
{
    for (size_t k = 0; k < settings->count; k++) {
        if (settings->items[k].variable == variable)
            return &settings->items[k];
    }
    return NULL;
}

void settings_starts(const Settings *settings, const ModelVariable *variable, double *starts)
{
    const Setting *setting = settings_find(settings, variable);
    if (setting)
        memcpy(starts, setting->numbers, variable->count * sizeof *starts);
    else
        model_variable_starts(variable, starts);
}

static Setting *setting_for(Settings *settings, const ModelVariable *variable)
{
    Setting *setting = settings_find(settings, variable);
    if (setting)
        return setting;
    settings->items = grow(settings->items, settings->count, sizeof *setting);
    setting = &settings->items[settings->count++];
    *setting = (Setting){.variable = variable};
    if (variable->type != TYPE_STRING) {
        setting->numbers = allocate(variable->count, sizeof(double));
        model_variable_starts(variable, setting->numbers);
    }
    return setting;
}

/* Returns a parameter's value as a JSON list, splitting a string if it is for an array. The caller
 * releases the list. */
static json_t *words_of(json_t *value, bool is_array)
{
    static const char SEPARATORS[] = " ,;[]";
    if (json_is_array(value))
        return json_incref(value);
    if (!is_array)
        return json_pack("[O]", value);
    json_t *words = json_array();
    for (const char *rest = json_string_value(value); *(rest += strspn(rest, SEPARATORS));
         rest += strcspn(rest, SEPARATORS))
        json_array_append_new(words, json_stringn(rest, strcspn(rest, SEPARATORS)));
    return words;
}

static bool read_numbers(const ModelVariable *variable, const char *name, json_t *value,
                         double *numbers, size_t count, Problem *problem)
{
    json_t *words = words_of(value, count != 1);
    bool is_valid = json_array_size(words) == count ||
                    FAIL(problem, "the parameter \"%s\" takes %zu value%s, not %zu", name, count,
                         count == 1 ? "" : "s", json_array_size(words));
    for (size_t k = 0; is_valid && k < count; k++) {
        Text word = text_trim(text_of(json_string_value(json_array_get(words, k))));
        is_valid = model_variable_parse(variable, word, &numbers[k]) ||
                   FAIL(problem, "the parameter \"%s\" must be %s, not \"%s\"", name,
                        model_variable_range(variable).text, text_excerpt(word).text);
    }
    json_decref(words);
    return is_valid;
}

static bool is_structural(const ModelVariable *variable)
{
    return variable->causality == CAUSALITY_STRUCTURAL && variable->rank == 0;
}

static bool find_size(const Settings *settings, const ModelDescription *description,
                      Dimension *dimension)
{
    for (const ModelVariable *holder = description->variables;
         holder < description->variables + description->count; holder++) {
        if (holder->reference != dimension->value || holder->count != 1 ||
            !model_variable_is_number(holder))
            continue;
        double size = 0;
        settings_starts(settings, holder, &size);
        bool is_size = size >= 0 && size <= UINT32_MAX;
        *dimension = (Dimension){false, is_size ? (uint64_t)size : 0};
        return is_size;
    }
    return false;
}

bool settings_size_arrays(Settings *settings, json_t *parameters, ModelDescription *description,
                          Problem *problem)
{
    ModelVariable *variables = description->variables;
    for (size_t k = 0; k < description->count; k++) {
        ModelVariable *variable = &variables[k];
        variable->count = variable->rank == 0;
        json_t *value = json_object_get(parameters, variable->name);
        if (value && is_structural(variable) && model_variable_is_number(variable) &&
            !read_numbers(variable, variable->name, value, setting_for(settings, variable)->numbers,
                          1, problem))
            return false;
    }
    for (size_t k = 0; k < description->count; k++) {
        for (size_t axis = 0; axis < variables[k].rank; axis++) {
            Dimension *dimension = &variables[k].dimensions[axis];
            if (dimension->is_variable && !find_size(settings, description, dimension))
                return FAIL(problem, "nothing gives the size of the array \"%s\"; export it again",
                            text_excerpt(text_of(variables[k].name)).text);
        }
    }
    return true;
}

static bool check_settable(const ModelVariable *variable, const char *name, Problem *problem)
{
    if (variable->is_constant || !variable->start || variable->causality >= CAUSALITY_CALCULATED)
        return FAIL(problem,
                    "\"%s\" cannot be set, since %s; make it a parameter, and export the model "
                    "again",
                    name, variable->is_constant ? "it is a constant" : "the model computes it");
    return model_variable_is_number(variable) ||
           (variable->type == TYPE_STRING && variable->rank == 0) ||
           FAIL(problem, "\"%s\" cannot be set: only numbers, their arrays and single texts can",
                name);
}

static bool add_value(Settings *settings, const char *name, json_t *value,
                      const ModelDescription *description, const Contents *contents,
                      Problem *problem)
{
    const ModelVariable *whole = description_find(description, name);
    size_t channel = names_find(&contents->names, text_of(name));
    if (!whole && channel == NO_NAME)
        return FAIL(problem, "it has no parameter \"%s\"; it has %s", name,
                    description_listing(description, CAUSALITY_PARAMETER).text);
    const ModelVariable *variable = whole ? whole : channels_variable_of(description, channel);
    if (!check_settable(variable, name, problem))
        return false;
    Setting *setting = setting_for(settings, variable);
    if (variable->type != TYPE_STRING)
        return read_numbers(variable, name, value,
                            setting->numbers + (whole ? 0 : channel - variable->first_channel),
                            whole ? variable->count : 1, problem);
    if (!json_is_string(value))
        return FAIL(problem, "the parameter \"%s\" takes one text, not a list", name);
    free(setting->text);
    setting->text = string_copy(json_string_value(value));
    return true;
}

bool settings_add_values(Settings *settings, json_t *parameters,
                         const ModelDescription *description, const Contents *contents,
                         Problem *problem)
{
    for (void *entry = json_object_iter(parameters); entry;
         entry = json_object_iter_next(parameters, entry)) {
        if (!add_value(settings, json_object_iter_key(entry), json_object_iter_value(entry),
                       description, contents, problem))
            return false;
    }
    return true;
}

void settings_free(Settings *settings)
{
    for (size_t k = 0; k < settings->count; k++) {
        free(settings->items[k].numbers);
        free(settings->items[k].text);
    }
    free(settings->items);
}
