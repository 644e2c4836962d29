#include "encoding_keys.h"

#include "adapters/base/memory.h"
#include "adapters/codec/formats.h"
#include "check_config.h"
#include "values.h"

enum { MAX_CHOICES = 16 };

static bool read_format(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    const char *names[MAX_CHOICES] = {0};
    for (size_t k = 0; CODECS[k]; k++)
        names[k] = CODECS[k]->name;
    size_t chosen = 0;
    if (!reader_choose(reader, node, names, &chosen))
        return false;
    *(const Codec **)field = CODECS[chosen];
    return true;
}

static json_t *write_format(const ConfigKey *key, const void *field)
{
    (void)key;
    return json_string((*(const Codec *const *)field)->name);
}

static bool read_unit(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    (void)key;
    return time_unit_parse(text_of(node->text), field) ||
           reader_expect(reader, node, "s, ms, us or ns");
}

static json_t *write_unit(const ConfigKey *key, const void *field)
{
    (void)key;
    return json_string(time_unit_name(*(const int64_t *)field));
}

static const ConfigKey PARTS_KEYS[] = {
    {"seconds", &AS_TEXT, .offset = offsetof(TimestampRule, field)},
    {"nanoseconds", &AS_TEXT, .offset = offsetof(TimestampRule, nanoseconds)},
    {0},
};

static const ConfigKey COUNTER_KEYS[] = {
    {"counter", &AS_TEXT, .offset = offsetof(TimestampRule, field)},
    {"period", &AS_DURATION, offsetof(TimestampRule, period), .min = ABOVE_ZERO},
    {0},
};

static bool read_time(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    TimestampRule *rule = field;
    free(rule->field);
    *rule = (TimestampRule){.kind = strcmp(node->text, "arrival") == 0 ? TIMESTAMP_ARRIVAL
                                                                       : TIMESTAMP_FIELD};
    if (node->kind == NODE_SCALAR)
        return rule->kind == TIMESTAMP_ARRIVAL || AS_TEXT.read(reader, node, key, &rule->field);
    rule->kind = config_entry(node, "period") || config_entry(node, "counter") ? TIMESTAMP_COUNTER
                                                                               : TIMESTAMP_PARTS;
    if (node->kind == NODE_MAP &&
        !keys_read(reader, node, rule->kind == TIMESTAMP_COUNTER ? COUNTER_KEYS : PARTS_KEYS, rule))
        return false;
    return rule->period > 0 || (rule->field && rule->nanoseconds) ||
           reader_expect(reader, node,
                         "a field, arrival, {seconds: FIELD, nanoseconds: FIELD} or {counter: "
                         "FIELD, period: 1ms}");
}

static json_t *write_time(const ConfigKey *key, const void *field)
{
    (void)key;
    const TimestampRule *rule = field;
    if (rule->kind == TIMESTAMP_FIELD || rule->kind == TIMESTAMP_ARRIVAL)
        return json_string(rule->field ? rule->field : "arrival");
    return keys_write(rule->kind == TIMESTAMP_COUNTER ? COUNTER_KEYS : PARTS_KEYS, rule);
}

static bool read_field_type(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                            void *field)
{
    (void)key;
    const char *names[MAX_CHOICES] = {0};
    for (size_t k = 0; FIELD_TYPES[k].name; k++)
        names[k] = FIELD_TYPES[k].name;
    size_t chosen = 0;
    if (!reader_choose(reader, node, names, &chosen))
        return false;
    *(const FieldType **)field = &FIELD_TYPES[chosen];
    return true;
}

static json_t *write_field_type(const ConfigKey *key, const void *field)
{
    (void)key;
    return json_string((*(const FieldType *const *)field)->name);
}

static const ConfigKey FIELD_KEYS[] = {
    {"name", &AS_TEXT, .offset = offsetof(PackedField, name)},
    {"type", &(ValueType){read_field_type, write_field_type},
     .offset = offsetof(PackedField, type)},
    {"offset", &AS_COUNT, offsetof(PackedField, offset), .max = MAX_RECORD_SIZE},
    {"scale", &AS_NUMBER, offsetof(PackedField, scale), .min = -DBL_MAX},
    {0},
};

static bool read_layout(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    Layout *layout = field;
    if (node->kind != NODE_LIST || node->count == 0 || node->count > MAX_SIGNALS)
        return reader_expect(reader, node,
                             "a list of 1 to 4096 fields, such as [{name: t, type: f64}]");
    layout->fields = allocate(node->count, sizeof *layout->fields);
    for (size_t offset = 0; layout->count < node->count;) {
        const YamlNode *item = &node->children[layout->count];
        PackedField *packed = &layout->fields[layout->count++];
        *packed = (PackedField){.offset = offset, .scale = 1};
        if (!keys_read(reader, item, FIELD_KEYS, packed))
            return false;
        if (!packed->name || !packed->type || packed->scale == 0)
            return REFUSE(reader, item,
                          "a field needs a name and a type, and its scale cannot be 0");
        if (layout_find(layout, packed->name) != packed)
            return REFUSE(reader, item, "two fields are named \"%s\"; rename one", packed->name);
        offset = packed->offset + packed->type->size;
    }
    return true;
}

static json_t *write_layout(const ConfigKey *key, const void *field)
{
    (void)key;
    const Layout *layout = field;
    json_t *list = json_array();
    for (size_t k = 0; k < layout->count; k++)
        json_array_append_new(list, keys_write(FIELD_KEYS, &layout->fields[k]));
    return list;
}

const ValueType AS_FORMAT = {read_format, write_format};
const ValueType AS_LAYOUT = {read_layout, write_layout};
const ValueType AS_TIMESTAMP_RULE = {read_time, write_time};
const ValueType AS_TIME_UNIT = {read_unit, write_unit};

static const char *const PACKED_ONLY[] = {"byte_order", "header", "record_size", "layout"};

static bool has_field(const Encoding *encoding, const char *name)
{
    const char *own = encoding->codec->own_field;
    return layout_find(&encoding->layout, name) || (own && strcmp(own, name) == 0);
}

bool encoding_check_layout(const ConfigReader *reader, const YamlNode *node, Encoding *encoding)
{
    if (!encoding->codec->has_layout) {
        for (size_t k = 0; k < COUNT_OF(PACKED_ONLY); k++) {
            if (config_entry(node, PACKED_ONLY[k]))
                return REFUSE(reader, config_entry(node, PACKED_ONLY[k]),
                              "\"%s\" works only with `format: packed`; add that", PACKED_ONLY[k]);
        }
        return true;
    }
    size_t size = layout_size(&encoding->layout);
    if (size == 0 || encoding->columns.count > 0)
        return REFUSE(
            reader, config_entry(node, "format"),
            "`format: %s` takes a \"layout\", such as [{name: t, type: f64}], and no \"columns\"",
            encoding->codec->name);
    if (encoding->codec->own_field && layout_find(&encoding->layout, encoding->codec->own_field))
        return REFUSE(reader, config_entry(node, "layout"),
                      "`format: %s` has its own field \"%s\"; rename yours", encoding->codec->name,
                      encoding->codec->own_field);
    if (encoding->record_size == 0)
        encoding->record_size = size;
    if (encoding->record_size < size)
        return REFUSE(reader, config_entry(node, "record_size"),
                      "the layout takes %zu bytes; make \"record_size\" at least that", size);
    const char *timestamps[] = {encoding->time.field, encoding->time.nanoseconds};
    for (size_t k = 0; k < COUNT_OF(timestamps); k++) {
        if (timestamps[k] && !has_field(encoding, timestamps[k]))
            return REFUSE(
                reader, config_entry(node, "layout"),
                "the layout has no field \"%s\" for the timestamp; add it, or set \"time\" "
                "to a field, arrival or {period: 1ms}",
                timestamps[k]);
    }
    return !encoding->run || layout_find(&encoding->layout, encoding->run) ||
           REFUSE(reader, config_entry(node, "run"),
                  "the layout has no field \"%s\" for the run; add it, or remove \"run\"",
                  encoding->run);
}

void encoding_drop_unused_keys(const Encoding *encoding, json_t *section)
{
    for (size_t k = 0; !encoding->codec->has_layout && k < COUNT_OF(PACKED_ONLY); k++)
        json_object_del(section, PACKED_ONLY[k]);
}
