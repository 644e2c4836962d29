/* Writes what a stream survey found, as YAML comments, and then a config to start from. The config
 * guesses which topic is the reference, and derives tolerances from each signal's range and
 * rate. */
#include "adapters/base/memory.h"
#include "adapters/codec/formats.h"
#include "adapters/yaml_tree.h"
#include "timestamp_guess.h"

enum { PERIODS_OF_TOLERANCE = 5 };

static const double FRACTION_OF_RANGE = 0.02;

static bool sends_arrays(const TopicSurvey *topic)
{
    return decoder_fields(topic->decoder)->count > 0 &&
           strcmp(decoder_fields(topic->decoder)->items[0], "0") == 0;
}

/* The values of an array have only their indexes for names, so they become column0, column1... */
static char *name_for(const TopicSurvey *topic, size_t field)
{
    return string_print("%s%s", sends_arrays(topic) ? "column" : "",
                        decoder_fields(topic->decoder)->items[field]);
}

static json_t *name_json(const TopicSurvey *topic, size_t field)
{
    char *name = name_for(topic, field);
    json_t *json = json_string(name);
    free(name);
    return json;
}

static bool is_signal(const TopicSurvey *topic, const TimestampGuess *guess, size_t field)
{
    return topic->fields[field].count > 0 && field != guess->time && field != guess->nanoseconds &&
           field != guess->seq;
}

static void describe_topic(const TopicSurvey *topic, Buffer *text)
{
    TimestampGuess guess = timestamp_guess(topic);
    const Names *names = decoder_fields(topic->decoder);
    buffer_print(text, "# %s%s: %s, %zu messages of %zu to %zu bytes, %zu samples",
                 topic->topic ? "topic " : "no topic", topic->topic ? topic->topic : "",
                 topic->encoding.codec->name, topic->messages, topic->smallest, topic->largest,
                 topic->samples);
    if (guess.period > 0)
        buffer_print(text, " at %g Hz", number_rounded(1 / guess.period, 3));
    if (topic->rejected > 0)
        buffer_print(text, ", %zu unreadable", topic->rejected);
    if (topic->encoding.codec->has_layout) {
        buffer_add_text(text, "\n#   binary, so the layout is a guess; take it from the sender's "
                              "manual. It starts\n#  ");
        for (size_t k = 0; k < topic->first_payload.size; k++)
            buffer_print(text, " %02x", (unsigned char)topic->first_payload.data[k]);
    }
    if (text_starts_with((Text){topic->first_payload.data, topic->first_payload.size},
                         text_of("\xF0\x5F\x01")))
        buffer_add_text(
            text,
            "\n#   that is GNU Radio's header, so start from the example gnuradio.yaml instead");
    if (guess.time == NO_NAME)
        buffer_add_text(text,
                        "\n#   no field looks like a timestamp, so the time of arrival is used\n");
    else if (guess.nanoseconds != NO_NAME)
        buffer_print(text, "\n#   timestamp: %s in seconds, and %s in nanoseconds\n",
                     names->items[guess.time], names->items[guess.nanoseconds]);
    else
        buffer_print(text, "\n#   timestamp: %s, in %s (%s)\n", names->items[guess.time],
                     time_unit_name(guess.per_second), guess.why);
    for (size_t k = 0; k < decoder_fields(topic->decoder)->count; k++) {
        if (is_signal(topic, &guess, k))
            buffer_print(text, "#   %-24s %.6g to %.6g\n", names->items[k], topic->fields[k].min,
                         topic->fields[k].max);
    }
}

static void add_shape(json_t *stream, const TopicSurvey *topic)
{
    const Encoding *encoding = &topic->encoding;
    json_t *list = json_array();
    json_put_text(stream, "format", encoding->codec->name);
    if (encoding->codec->has_layout) {
        json_put_text(stream, "byte_order", encoding->is_big_endian ? "big" : "little");
        json_object_set_new(stream, "record_size", json_integer((json_int_t)encoding->record_size));
        for (size_t k = 0; k < encoding->layout.count; k++)
            json_array_append_new(list,
                                  json_pack("{ss ss}", "name", encoding->layout.fields[k].name,
                                            "type", encoding->layout.fields[k].type->name));
        json_object_set(stream, "layout", list);
    } else if (sends_arrays(topic)) {
        for (size_t k = 0; k < decoder_fields(topic->decoder)->count; k++)
            json_array_append_new(list, name_json(topic, k));
        json_object_set(stream, "columns", list);
    }
    json_decref(list);
}

static json_t *stream_json(const TopicSurvey *topic, const char *transport_key, const char *address)
{
    TimestampGuess guess = timestamp_guess(topic);
    json_t *stream = json_pack("{ss}", transport_key, address);
    json_put_text(stream, "topic", topic->topic);
    add_shape(stream, topic);
    if (guess.nanoseconds != NO_NAME)
        json_object_set_new(stream, "time",
                            json_pack("{so so}", "seconds", name_json(topic, guess.time),
                                      "nanoseconds", name_json(topic, guess.nanoseconds)));
    else
        json_object_set_new(stream, "time",
                            guess.time == NO_NAME ? json_string("arrival")
                                                  : name_json(topic, guess.time));
    if (guess.per_second != 1)
        json_put_text(stream, "time_unit", time_unit_name(guess.per_second));
    if (guess.seq != NO_NAME)
        json_object_set_new(stream, "seq", name_json(topic, guess.seq));
    return stream;
}

/* Suggests one check, with the signals that both topics have. */
static json_t *check_json(const TopicSurvey *topic, const TopicSurvey *other)
{
    TimestampGuess guess = timestamp_guess(topic);
    json_t *signals = json_object();
    for (size_t k = 0; k < decoder_fields(topic->decoder)->count; k++) {
        const FieldSurvey *field = &topic->fields[k];
        if (!is_signal(topic, &guess, k) ||
            names_find(decoder_fields(other->decoder),
                       text_of(decoder_fields(topic->decoder)->items[k])) == NO_NAME)
            continue;
        double range = field->max > field->min ? field->max - field->min : fabs(field->max);
        double tolerance = fmax(FRACTION_OF_RANGE * range, field->has_fraction ? 0 : 0.5);
        char *name = name_for(topic, k);
        json_put_number(signals, name, number_rounded(tolerance, 1));
        free(name);
    }
    if (json_object_size(signals) == 0)
        json_put_number(signals, "name_of_a_signal", 1);
    double time_tolerance =
        guess.period > 0 ? number_rounded(PERIODS_OF_TOLERANCE * guess.period, 1) : 0.02;
    return json_pack("{ss so ss}", "name", "all", "signals", signals, "time_tolerance",
                     duration_text(time_tolerance).text);
}

static bool sounds_like_reference(const TopicSurvey *topic)
{
    return topic->topic && (strcasestr(topic->topic, "ref") || strcasestr(topic->topic, "model") ||
                            strcasestr(topic->topic, "golden"));
}

void survey_write(const Survey *survey, const char *transport_key, const char *address,
                  Buffer *text)
{
    const TopicSurvey *reference = NULL, *system = NULL;
    for (size_t k = 0; k < survey->count; k++) {
        describe_topic(survey->topics[k], text);
        if (!reference && sounds_like_reference(survey->topics[k]))
            reference = survey->topics[k];
    }
    if (survey->ignored > 0)
        buffer_print(text, "# %zu messages were on further topics; pick one with --topic\n",
                     survey->ignored);
    for (size_t k = 0; k < survey->count; k++) {
        const TopicSurvey *topic = survey->topics[k];
        if (topic != reference && !system)
            system = topic;
        else if (!reference && topic->topic && system->topic)
            reference = topic;
    }

    buffer_add_text(
        text,
        "#\n# A config to start from. Its tolerances are guesses; `skoro tune` finds real ones.\n");
    if (!reference || !system)
        buffer_print(text, "# Only one stream was found, so fill in the %s.\n",
                     reference ? "system" : "reference");
    json_t *placeholder =
        json_pack("{ss ss}", "connect", "tcp://127.0.0.1:5555", "topic", "the_other_stream");
    json_t *config = json_pack(
        "{so so s[o]}", "reference",
        reference ? stream_json(reference, transport_key, address) : json_incref(placeholder),
        "system", system ? stream_json(system, transport_key, address) : json_incref(placeholder),
        "checks", check_json(reference ? reference : system, system ? system : reference));
    yaml_write(config, text);
    json_decref(config);
    json_decref(placeholder);
}
