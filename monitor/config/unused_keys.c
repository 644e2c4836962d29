#include "unused_keys.h"

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/sample/formula.h"

typedef enum { FROM_SOCKET = 1, FROM_SCRIPT = 2, FROM_FILE = 4, FROM_MODEL = 8 } SourceKinds;

/* The stream keys that the monitor uses with only some sources, and does not refuse elsewhere. */
static const struct {
    const char *keys;
    unsigned sources;
    const char *purpose;
} LIMITED_KEYS[] = {
    {"topic|format|layout|byte_order|header|record_size", FROM_SOCKET,
     "describes messages from an endpoint"},
    {"columns|max_message", FROM_SOCKET | FROM_SCRIPT, "describes messages"},
    {"time|time_unit|seq|nan", FROM_SOCKET | FROM_SCRIPT | FROM_FILE,
     "describes samples that are sent or recorded"},
    {"separator|decimal|header_row|data_row|date_order|name_column|value_column", FROM_FILE,
     "describes a text file"},
};

void config_warn(Names *warnings, const YamlNode *node, const char *format, ...)
{
    Buffer text = {0};
    buffer_print(&text, "%s:%zu: ", node->file, node->line);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&text, format, arguments);
    va_end(arguments);
    text_make_printable(text.data);
    names_add(warnings, text_of(text.data));
    buffer_free(&text);
}

static SourceKinds source_of(const StreamConfig *stream)
{
    return stream->endpoint.transport ? FROM_SOCKET
           : stream->file             ? FROM_FILE
           : stream->model.path       ? FROM_MODEL
                                      : FROM_SCRIPT;
}

static void warn_of_time(const YamlNode *node, const StreamConfig *stream, Names *warnings)
{
    const Encoding *encoding = &stream->encoding;
    if (stream->file && encoding->time.kind == TIMESTAMP_ARRIVAL)
        config_warn(warnings, config_entry(node, "time"),
                    "a file has no time of arrival, so it keeps its own time");
    else if (!stream->model.path && encoding->per_second != 1 &&
             encoding->time.kind != TIMESTAMP_FIELD)
        config_warn(warnings, config_entry(node, "time_unit"),
                    "\"time_unit\" is not used, since \"time\" is not a single field");
}

void unused_keys_of_source(const YamlNode *node, const StreamConfig *stream, Names *warnings)
{
    /* `skoro validate` prints every default, so a key that has its default is not reported. */
    json_t *changed = stream_config_changes(stream);
    SourceKinds source = source_of(stream);
    if (source == FROM_SCRIPT && json_has_text(changed, "format", "json"))
        json_object_del(changed, "format");
    for (const YamlNode *entry = node->children; entry < node->children + node->count; entry++) {
        for (size_t k = 0; json_object_get(changed, entry->key) && k < COUNT_OF(LIMITED_KEYS);
             k++) {
            if (!(LIMITED_KEYS[k].sources & source) &&
                text_is_one_of(text_of(entry->key), LIMITED_KEYS[k].keys))
                config_warn(warnings, entry, "\"%s\" %s, so the monitor does not use it here",
                            entry->key, LIMITED_KEYS[k].purpose);
        }
    }
    json_decref(changed);
    warn_of_time(node, stream, warnings);
}

Names stream_names_read(const StreamConfig *stream, SkoroSide side, const CheckList *checks)
{
    Names names = checks_signals(checks);
    for (size_t k = 0; k < checks->count; k++)
        names_add_formula_inputs(&names, checks->items[k].when[side]);
    names_add_formula_inputs(&names, stream->trigger);
    /* The list grows as it is walked, which follows formulas that read other formulas. */
    for (size_t k = 0; k < names.count; k++)
        names_add_formula_inputs(&names, json_text_at(stream->derive, names.items[k]));
    return names;
}

/* Only `rename` takes patterns, and only with as many stars on both sides. */
static bool is_read(const YamlNode *list, const YamlNode *item, const char *name, const Names *read)
{
    bool is_pattern =
        strcmp(list->key, "rename") == 0 && wildcard_count(name) == wildcard_count(item->text);
    return names_find(read, text_of(name)) != NO_NAME ||
           (is_pattern && wildcard_matches_any(name, read));
}

static void warn_of_unread(const YamlNode *list, const Names *read, Names *warnings)
{
    size_t count = !list ? 0 : list->kind == NODE_SCALAR ? 1 : list->count;
    for (size_t k = 0; k < count; k++) {
        const YamlNode *item = list->kind == NODE_SCALAR ? list : &list->children[k];
        const char *name = list->kind == NODE_MAP ? item->key : item->text;
        if (name[0] != '\0' && !is_read(list, item, name, read))
            config_warn(warnings, item, "\"%s\" has \"%s\", which no check or formula reads",
                        list->key, name);
    }
}

static void warn_of_interpolation(const YamlNode *node, const StreamConfig *stream,
                                  const CheckList *checks, const CheckConfig *check, size_t signal,
                                  Names *warnings)
{
    const char *name = check->names.items[signal];
    const YamlNode *formula = config_entry(config_entry(node, "derive"), name);
    if (!formula || check->traits[signal].on_change ||
        names_find(&stream->on_change, text_of(name)) != NO_NAME)
        return;
    Derivation derivation;
    derivation_of_signal(&derivation, stream->derive, name, &(Problem){""});
    for (size_t k = 0; k < derivation.count; k++) {
        const char *input = derivation.inputs[k].name;
        if (checks_declare_on_change(checks, input) &&
            !check_config_declares_on_change(check, input) &&
            !check_config_holds_input(check, &derivation, k) &&
            names_find(&stream->on_change, text_of(input)) == NO_NAME)
            config_warn(
                warnings, formula,
                "the check \"%s\" interpolates \"%s\", which only another check says is sent "
                "on change; list it under this stream's \"on_change\"",
                check->name, input);
    }
    derivation_free(&derivation);
}

/* A formula that has the time's name and is read as a signal is just that signal. */
static bool refuse_time_formula(const ConfigReader *reader, const YamlNode *node,
                                const StreamConfig *stream, const Names *read)
{
    const char *fields[] = {stream->encoding.time.field, stream->encoding.time.nanoseconds};
    for (size_t k = 0; k < COUNT_OF(fields); k++) {
        const YamlNode *formula =
            fields[k] ? config_entry(config_entry(node, "derive"), fields[k]) : NULL;
        if (formula && names_find(read, text_of(fields[k])) == NO_NAME)
            return REFUSE(reader, formula,
                          NO_FORMULA_FOR_TIME
                          "; scale it with \"time_unit\" or `time: {counter: "
                          "FIELD, period: 1ms}`, and shift it with \"time_offset\"");
    }
    return true;
}

bool unused_keys_of_names(const ConfigReader *reader, const YamlNode *node,
                          const StreamConfig streams[2], SkoroSide side, const CheckList *checks,
                          Names *warnings)
{
    const StreamConfig *stream = &streams[side];
    Names read = stream_names_read(stream, side, checks);
    bool is_valid = refuse_time_formula(reader, node, stream, &read);
    /* Any of the system's names may be that of a model's input, which only the model knows. */
    if (side == SKORO_REFERENCE || !streams[SKORO_REFERENCE].model.path) {
        warn_of_unread(config_entry(node, "rename"), &read, warnings);
        warn_of_unread(config_entry(node, "derive"), &read, warnings);
        warn_of_unread(config_entry(node, "on_change"), &read, warnings);
    }
    for (const CheckConfig *check = checks->items; check < checks->items + checks->count; check++) {
        for (size_t k = 0; stream->derive && k < check->names.count; k++)
            warn_of_interpolation(node, stream, checks, check, k, warnings);
    }
    names_free(&read);
    return is_valid;
}
