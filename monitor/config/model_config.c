#include "model_config.h"

#include <math.h>
#include <stdlib.h>

#include "values.h"

ModelConfig model_config_default(void)
{
    return (ModelConfig){
        .step = NAN, .start_time = NAN, .timeout = 15, .max_memory = (size_t)2 << 30};
}

void model_config_free(ModelConfig *model)
{
    free(model->path);
    json_decref(model->parameters);
    json_decref(model->inputs);
}

bool model_config_put(json_t **map, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    Text name = text_trim((Text){assignment, equals ? (size_t)(equals - assignment) : 0});
    *map = *map ? *map : json_object();
    return equals && name.size > 0 &&
           json_object_setn_new(*map, name.data, name.size, json_string(equals + 1)) == 0;
}

/* Nested lists become one, so a matrix is in row-major order. */
static bool flatten(const YamlNode *node, json_t *list)
{
    if (node->kind == NODE_SCALAR)
        return json_array_append_new(list, json_string(node->text)) == 0;
    bool is_flat = node->kind == NODE_LIST;
    for (size_t k = 0; is_flat && k < node->count; k++)
        is_flat = flatten(&node->children[k], list);
    return is_flat;
}

static bool read_parameters(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                            void *field)
{
    (void)key;
    if (node->kind != NODE_MAP)
        return reader_expect(reader, node, "a map of values, such as {inertia: 0.02}");
    json_t *parameters = *(json_t **)field = json_object();
    for (const YamlNode *entry = node->children; entry < node->children + node->count; entry++) {
        json_t *value = entry->kind == NODE_SCALAR ? json_string(entry->text) : json_array();
        if (json_object_set_new(parameters, entry->key, value) != 0 || entry->is_null ||
            (entry->kind != NODE_SCALAR && !flatten(entry, value)))
            return reader_expect(reader, entry, "a value, or a list of them");
    }
    return true;
}

static bool read_inputs(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    static const char WHAT[] =
        "a map from the model's inputs to the system's signals, such as {u: throttle}";
    for (size_t k = 0; k < node->count; k++) {
        if (node->children[k].is_null)
            return reader_expect(reader, node, WHAT);
    }
    return text_map_read(reader, node, WHAT, field);
}

/* Converts a text to a JSON number, if that number prints as the same text. */
static json_t *plain_value(json_t *value)
{
    if (json_is_array(value)) {
        json_t *list = json_array();
        for (size_t k = 0; k < json_array_size(value); k++)
            json_array_append_new(list, plain_value(json_array_get(value, k)));
        return list;
    }
    const char *text = json_string_value(value);
    double number = 0;
    return number_parse(text_of(text), &number) && strcmp(number_text(number).text, text) == 0
               ? json_real(number)
               : json_incref(value);
}

static json_t *write_parameters(const ConfigKey *key, const void *field)
{
    (void)key;
    json_t *parameters = *(json_t *const *)field, *plain = parameters ? json_object() : NULL;
    for (void *entry = json_object_iter(parameters); entry;
         entry = json_object_iter_next(parameters, entry))
        json_object_set_new(plain, json_object_iter_key(entry),
                            plain_value(json_object_iter_value(entry)));
    return plain;
}

const ValueType AS_PARAMETERS = {read_parameters, write_parameters};
const ValueType AS_INPUTS = {read_inputs, text_map_write};
