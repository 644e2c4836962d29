#include "streams.h"

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/codec/formats.h"
#include "adapters/transport/topic.h"
#include "derivation.h"
#include "encoding_keys.h"
#include "endpoint_keys.h"
#include "text_layout.h"
#include "values.h"

enum { MAX_FORMULAS = 256 };

static bool read_rename(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    static const char WHAT[] =
        "a map from a check's name for a signal to this stream's, such as {speed: motor.rpm}";
    return text_map_read(reader, node, WHAT, field);
}

static bool read_derive(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    if (node->kind != NODE_MAP || node->count > MAX_FORMULAS)
        return reader_expect(reader, node,
                             "a map of up to 256 formulas, such as {power: \"volts * amps\"}");
    json_t *derive = *(json_t **)field = json_object();
    for (size_t k = 0; k < node->count; k++) {
        const YamlNode *entry = &node->children[k];
        char *text = NULL;
        if (!AS_FORMULA.read(reader, entry, key, &text))
            return false;
        json_put_text(derive, entry->key, text);
        free(text);
    }
    FormulaSet *formulas = formula_set_create(derive);
    bool is_valid = true;
    for (size_t k = 0; is_valid && k < node->count; k++) {
        const YamlNode *entry = &node->children[k];
        is_valid = formula_set_add_name(formulas, entry->key, &(size_t){0}, reader->problem) ||
                   REFUSE(reader, entry, "%s: %s", entry->key, reader->problem->text);
    }
    formula_set_release(formulas);
    return is_valid;
}

#define AT(member) .offset = offsetof(StreamConfig, member)

static const char *const ORIGINS[] = {"none", "first", NULL};
static const ConfigKey ORIGIN_KEYS[] = {{"when", &AS_FORMULA, AT(trigger)}, {0}};

/* A command-line option, whose node has no line, gives the condition without {when: ...}. */
static bool read_origin(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    StreamConfig *stream = field;
    free(stream->trigger);
    stream->trigger = NULL;
    stream->from_first = text_is_one_of(text_of(node->text), "first");
    if (text_is_one_of(text_of(node->text), "none|first"))
        return true;
    if (node->line == 0)
        return AS_FORMULA.read(reader, node, key, &stream->trigger);
    if (node->kind == NODE_MAP && !keys_read(reader, node, ORIGIN_KEYS, stream))
        return false;
    return stream->trigger || reader_expect(reader, node, "none, first or {when: CONDITION}");
}

static json_t *write_origin(const ConfigKey *key, const void *field)
{
    (void)key;
    const StreamConfig *stream = field;
    return stream->trigger ? keys_write(ORIGIN_KEYS, stream)
                           : json_string(ORIGINS[stream->from_first]);
}

static const char *const MODEL_ONLY[] = {"step",   "start_time", "parameters",
                                         "inputs", "timeout",    "max_memory"};

static const ConfigKey STREAM_KEYS[] = {
    {.generate = add_stream_address_keys, AT(endpoint)},
    {"file", &AS_PATH, AT(file)},
    {"fmu", &AS_PATH, AT(model.path)},
    {"step", &AS_DURATION, AT(model.step), .min = 1e-9, .max = 1e9},
    {"start_time", &AS_DURATION, AT(model.start_time), .min = -1e15, .max = 1e15},
    {"parameters", &AS_PARAMETERS, AT(model.parameters)},
    {"inputs", &AS_INPUTS, AT(model.inputs)},
    {"timeout", &AS_DURATION, AT(model.timeout), .min = ABOVE_ZERO},
    {"max_memory", &AS_BYTES, AT(model.max_memory), .min = 1 << 20},
    {.generate = add_stream_setting_keys, AT(endpoint)},
    {"topic", &AS_NAMES, AT(topics)},
    {"format", &AS_FORMAT, AT(encoding.codec)},
    {"columns", &AS_NAMES, AT(encoding.columns)},
    {"byte_order", &AS_FLAG, AT(encoding.is_big_endian),
     .choices = (const char *const[]){"little", "big", NULL}},
    {"header", &AS_COUNT, AT(encoding.header), .max = MAX_RECORD_SIZE},
    {"record_size", &AS_COUNT, AT(encoding.record_size), .min = 1, .max = 2 * MAX_RECORD_SIZE},
    {"layout", &AS_LAYOUT, AT(encoding.layout)},
    {"time", &AS_TIMESTAMP_RULE, AT(encoding.time)},
    {"time_unit", &AS_TIME_UNIT, AT(encoding.per_second)},
    {"time_origin", &(ValueType){read_origin, write_origin}, .offset = 0},
    {"time_offset", &AS_DURATION, AT(time_offset), .min = -1e15, .max = 1e15},
    {"seq", &AS_TEXT, AT(encoding.seq), .unset = "none"},
    {"run", &AS_TEXT, AT(encoding.run)},
    {"nan", &AS_FLAG, AT(encoding.skips_nan),
     .choices = (const char *const[]){"keep", "skip", NULL}},
    {"separator", &AS_SEPARATOR, AT(text.separator)},
    {"decimal", &AS_DECIMAL_MARK, AT(text.decimal)},
    {"header_row", &AS_LINE, AT(text.header_row), .unset = "none"},
    {"data_row", &AS_LINE, AT(text.data_row)},
    {"date_order", &AS_DATE_ORDER, AT(text.date_order)},
    {"name_column", &AS_TEXT, AT(text.name_column)},
    {"value_column", &AS_TEXT, AT(text.value_column)},
    {"rename", &(ValueType){read_rename, text_map_write}, AT(rename)},
    {"derive", &(ValueType){read_derive, text_map_write}, AT(derive)},
    {"on_change", &AS_NAMES, AT(on_change)},
    {"stale_after", &AS_DURATION, AT(stale_after), .min = ABOVE_ZERO},
    {"max_gap", &AS_DURATION, AT(max_gap), .unset = "none", .min = ABOVE_ZERO},
    {"buffer", &AS_COUNT, AT(buffer), .min = 2, .max = 1e9},
    {"max_message", &AS_BYTES, AT(max_message), .min = 16, .max = 64 << 20},
    {0},
};

void stream_config_init(StreamConfig *stream)
{
    *stream = (StreamConfig){.model = model_config_default(),
                             .encoding = encoding_default(),
                             .stale_after = 2,
                             .max_gap = NAN,
                             .buffer = 1000000,
                             .max_message = 1 << 20};
}

void stream_config_free(StreamConfig *stream)
{
    endpoint_free(&stream->endpoint);
    free(stream->file);
    model_config_free(&stream->model);
    names_free(&stream->topics);
    encoding_free(&stream->encoding);
    free(stream->trigger);
    free(stream->text.name_column);
    free(stream->text.value_column);
    json_decref(stream->rename);
    json_decref(stream->derive);
    names_free(&stream->on_change);
}

bool stream_config_set(StreamConfig *stream, const char *key, const char *option, const char *text,
                       Problem *problem)
{
    return keys_set(STREAM_KEYS, stream, key, option, text, problem);
}

bool stream_config_derive(StreamConfig *stream, const char *name, const char *formula,
                          Problem *problem)
{
    stream->derive = stream->derive ? stream->derive : json_object();
    json_put_text(stream->derive, name, formula);
    if (!json_text_at(stream->derive, name))
        return FAIL(problem, "it must be UTF-8");
    Derivation derivation;
    bool is_valid = derivation_of_signal(&derivation, stream->derive, name, problem);
    derivation_free(&derivation);
    return is_valid;
}

bool stream_has_placeholder(const StreamConfig *stream, const char *placeholder)
{
    for (size_t k = 0; k < stream->topics.count; k++) {
        if (strstr(stream->topics.items[k], placeholder))
            return true;
    }
    return false;
}

bool stream_takes_topic(const StreamConfig *stream, Text topic, TopicParts *parts)
{
    for (size_t k = 0; k < stream->topics.count; k++) {
        if (topic_match(stream->topics.items[k], topic, stream->endpoint.transport->syntax, parts))
            return true;
    }
    return stream->topics.count == 0;
}

char *stream_name_for(const StreamConfig *stream, const char *signal)
{
    const char *exact = json_text_at(stream->rename, signal);
    char *name = string_copy(exact ? exact : signal);
    size_t longest = 0;
    for (void *entry = exact ? NULL : json_object_iter(stream->rename); entry;
         entry = json_object_iter_next(stream->rename, entry)) {
        const char *pattern = json_object_iter_key(entry);
        char *renamed =
            strlen(pattern) < longest
                ? NULL
                : wildcard_rewrite(pattern, json_text_at(stream->rename, pattern), signal);
        if (renamed) {
            free(name);
            name = renamed;
            longest = strlen(pattern);
        }
    }
    return name;
}

static bool refuse_topics(const ConfigReader *reader, const YamlNode *node)
{
    WordList sources = {{"a file", "a model"}, 2};
    TransportList transports = transports_for(FOR_RECEIVING);
    for (size_t k = 0; k < transports.count; k++) {
        if (!transports.items[k]->has_topics)
            word_list_add(&sources, transports.items[k]->noun);
    }
    return REFUSE(reader, node, "%s has no topics; remove \"topic\"",
                  word_list_join(&sources, "", " or ").text);
}

static bool check_topics(const ConfigReader *reader, const YamlNode *node,
                         const StreamConfig *stream)
{
    const Transport *transport = stream->endpoint.transport;
    if (!node || (!transport && !stream_played_path(stream)))
        return true;
    if (!transport || !transport->has_topics)
        return refuse_topics(reader, node);
    for (size_t k = 0; k < stream->topics.count; k++) {
        const char *topic = stream->topics.items[k];
        if (!topic_is_valid(topic, transport->syntax, reader->problem))
            return REFUSE(reader, node, "%s; correct \"%s\"", reader->problem->text, topic);
        if (!strstr(topic, TOPIC_RIG) && stream_has_placeholder(stream, TOPIC_RIG))
            return REFUSE(reader, node,
                          "\"%s\" lacks the " TOPIC_RIG
                          " that another topic has; put it in all or none",
                          topic);
    }
    return true;
}

static bool check_model(const ConfigReader *reader, const YamlNode *node,
                        const StreamConfig *stream)
{
    for (size_t k = 0; !stream->model.path && k < COUNT_OF(MODEL_ONLY); k++) {
        /* For files, the command line may name the model. */
        if (config_entry(node, MODEL_ONLY[k]) && reader->use == CONFIG_LIVE)
            return REFUSE(reader, config_entry(node, MODEL_ONLY[k]),
                          "\"%s\" works only with \"fmu\"; add that, or remove this",
                          MODEL_ONLY[k]);
    }
    const char *bad_key = stream->from_first || stream->trigger ? "time_origin"
                          : stream->time_offset != 0            ? "time_offset"
                          : stream->encoding.run                ? "run"
                                                                : NULL;
    return !stream->model.path || !bad_key ||
           REFUSE(reader, config_entry(node, bad_key),
                  "a model takes its time and its runs from the system; set \"%s\" there alone",
                  bad_key);
}

static WordList source_keys(void)
{
    WordList keys = {0};
    list_address_keys(FOR_RECEIVING, &keys);
    word_list_add(&keys, "file");
    word_list_add(&keys, "fmu");
    return keys;
}

bool stream_key_is_source(const char *key)
{
    WordList keys = source_keys();
    for (size_t k = 0; k < keys.count; k++) {
        if (strcmp(keys.words[k], key) == 0)
            return true;
    }
    return false;
}

static bool refuse_source_count(const ConfigReader *reader, const YamlNode *node)
{
    WordList keys = source_keys();
    return REFUSE(reader, node, "\"%s\" needs exactly one of %s", node->key,
                  word_list_join(&keys, "", " and ").text);
}

static bool read_stream(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    StreamConfig *stream = field;
    if (!keys_read(reader, node, STREAM_KEYS, stream))
        return false;
    int sources = (stream->endpoint.transport != NULL) + (stream->file != NULL) +
                  (stream->model.path != NULL);
    if (sources > 1 || (sources == 0 && reader->use == CONFIG_LIVE && !stream->may_be_piped))
        return refuse_source_count(reader, node);
    if (stream->file && stream->encoding.run && reader->use == CONFIG_LIVE)
        return REFUSE(reader, config_entry(node, "run"),
                      "a recorded reference is one run, played again for each of the system's; "
                      "remove \"run\"");
    return endpoint_check_settings(reader, node, &stream->endpoint, FOR_RECEIVING) &&
           endpoint_check_sections(reader, node, &stream->endpoint, FOR_RECEIVING) &&
           check_topics(reader, config_entry(node, "topic"), stream) &&
           check_model(reader, node, stream) &&
           encoding_check_layout(reader, node, &stream->encoding);
}

json_t *stream_config_changes(const StreamConfig *stream)
{
    StreamConfig plain;
    stream_config_init(&plain);
    json_t *changes = keys_write(STREAM_KEYS, stream), *defaults = keys_write(STREAM_KEYS, &plain);
    for (void *entry = json_object_iter(defaults); entry;
         entry = json_object_iter_next(defaults, entry)) {
        const char *name = json_object_iter_key(entry);
        if (json_equal(json_object_get(changes, name), json_object_iter_value(entry)))
            json_object_del(changes, name);
    }
    json_decref(defaults);
    stream_config_free(&plain);
    return changes;
}

const char *stream_config_model_key(const StreamConfig *stream)
{
    json_t *changes = stream_config_changes(stream);
    const char *found = NULL;
    for (size_t k = COUNT_OF(MODEL_ONLY); k-- > 0;)
        found = json_object_get(changes, MODEL_ONLY[k]) ? MODEL_ONLY[k] : found;
    json_decref(changes);
    return found;
}

static json_t *write_stream(const ConfigKey *key, const void *field)
{
    (void)key;
    const StreamConfig *stream = field;
    json_t *json = keys_write(STREAM_KEYS, stream);
    encoding_drop_unused_keys(&stream->encoding, json);
    /* For files, a stream may have a model's keys and leave the model to the command line. */
    bool is_model = stream->model.path || stream_config_model_key(stream);
    for (size_t k = 0; !is_model && k < COUNT_OF(MODEL_ONLY); k++)
        json_object_del(json, MODEL_ONLY[k]);
    return json;
}

const ValueType AS_STREAM = {read_stream, write_stream};
