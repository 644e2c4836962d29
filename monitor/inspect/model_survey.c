#include "model_survey.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "table.h"

static void put_type(json_t *json, const ModelVariable *variable, int version)
{
    Buffer type = {0};
    buffer_add_text(&type, version == 2 && variable->type == TYPE_FLOAT64 ? "Real"
                           : version == 2 && variable->type == TYPE_INT32
                               ? "Integer"
                               : model_type_name(variable->type));
    for (size_t k = 0; k < variable->rank; k++)
        buffer_print(&type, "%s%zu%s", k == 0 ? "[" : ",", (size_t)variable->dimensions[k].value,
                     k + 1 == variable->rank ? "]" : "");
    json_put_text(json, "type", type.data);
    buffer_free(&type);
}

static json_t *variable_json(const Model *model, const ModelVariable *variable)
{
    json_t *json = json_object();
    json_put_text(json, "name", variable->name);
    json_put_text(json, "causality", causality_name(variable->causality));
    put_type(json, variable, model->description.version);
    json_put_text(json, "unit", variable->unit);
    json_put_text(json, "start", variable->start);
    json_put_text(json, "description", variable->about);
    const DeclaredType *type = variable->declared;
    if (variable->type == TYPE_ENUMERATION && type && type->codes) {
        json_t *items = json_object();
        for (size_t k = 0; k < type->items.count; k++)
            json_put_number(items, text_excerpt(text_of(type->items.items[k])).text,
                            type->codes[k]);
        json_object_set_new(json, "items", items);
    }
    return json;
}

json_t *model_survey(const Model *model)
{
    static const Causality ORDER[CAUSALITIES] = {
        CAUSALITY_INPUT,      CAUSALITY_OUTPUT, CAUSALITY_STRUCTURAL, CAUSALITY_PARAMETER,
        CAUSALITY_CALCULATED, CAUSALITY_LOCAL,  CAUSALITY_TIME};
    const ModelDescription *description = &model->description;
    json_t *json =
               json_pack("{ss ss}", "file", model->contents.file, "format", model->contents.format),
           *variables = json_array();
    json_put_text(json, "name", description->name);
    json_put_text(json, "tool", description->tool);
    json_put_number(json, "step", model_preferred_step(model));
    json_object_set_new(json, "can_vary_step", json_boolean(description->can_vary_step));
    json_put_number(json, "start", description->start);
    json_put_number(json, "stop", description->stop);
    for (size_t index = 0; index < CAUSALITIES; index++) {
        for (size_t k = 0; k < description->count; k++) {
            if (description->variables[k].causality == ORDER[index])
                json_array_append_new(variables, variable_json(model, &description->variables[k]));
        }
    }
    json_object_set_new(json, "variables", variables);
    return json;
}

static void describe_model(const json_t *survey, Buffer *text)
{
    static const char *const KEYS[] = {"file", "format", "name", "tool"};
    for (size_t k = 0; k < COUNT_OF(KEYS); k++) {
        if (json_text_at(survey, KEYS[k]))
            buffer_print(text, "%-7s %s\n", KEYS[k], json_text_at(survey, KEYS[k]));
    }
    double step = json_number_at(survey, "step"), stop = json_number_at(survey, "stop");
    buffer_print(text, "step    %s, and %s\n",
                 isnan(step) ? "none of its own" : duration_text(step).text,
                 json_is_true(json_object_get(survey, "can_vary_step")) ? "any step size is allowed"
                                                                        : "it must be constant");
    if (!isnan(stop))
        buffer_print(text, "stop    t=%.14g\n", stop);
}

/* Ends a variable's line with its description and its enumeration items. */
static void describe_last_column(json_t *variable, Buffer *text)
{
    const char *about = json_text_at(variable, "description"), *separator = about ? "; " : "";
    buffer_add_text(text, about ? about : "");
    json_t *items = json_object_get(variable, "items");
    for (void *item = json_object_iter(items); item; item = json_object_iter_next(items, item)) {
        buffer_print(text, "%s%s=%.14g", separator, json_object_iter_key(item),
                     json_number_value(json_object_iter_value(item)));
        separator = ", ";
    }
    while (text->data[text->size - 1] == ' ')
        text->size--;
    buffer_add_text(text, "\n");
}

void model_survey_describe(const json_t *survey, Buffer *text)
{
    /* The start values of one long array must not widen the whole table. */
    enum { MAX_COLUMN_WIDTH = 48 };
    static const char *const KEYS[] = {"name", "causality", "type", "unit", "start"};
    const json_t *variables = json_object_get(survey, "variables");
    describe_model(survey, text);
    buffer_add_text(text, "\n");
    int widths[COUNT_OF(KEYS)];
    for (size_t column = 0; column < COUNT_OF(KEYS); column++) {
        widths[column] =
            (int)fmin(MAX_COLUMN_WIDTH, table_column_width(variables, KEYS[column], KEYS[column]));
        table_add_cell(text, KEYS[column], widths[column]);
    }
    buffer_add_text(text, "description\n");
    for (size_t k = 0; k < json_array_size(variables); k++) {
        json_t *variable = json_array_get(variables, k);
        for (size_t column = 0; column < COUNT_OF(KEYS); column++)
            table_add_cell(text, json_text_at(variable, KEYS[column]), widths[column]);
        describe_last_column(variable, text);
    }
}
