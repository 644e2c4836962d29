#include "survey.h"

#include "adapters/base/bytes.h"
#include "adapters/base/memory.h"
#include "adapters/codec/formats.h"
#include "adapters/codec/json_lenient.h"
#include "adapters/codec/msgpack_scan.h"

enum { MAX_GUESSED_FIELDS = 64, SHOWN_BYTES = 32 };

static bool looks_like_json(Text payload)
{
    json_t *json = json_read_leniently(payload, &(json_error_t){0});
    bool is_json = json_is_object(json) || json_is_array(json) ||
                   ((json || text_starts_with(payload, text_of("{\""))) && text_is_utf8(payload));
    json_decref(json);
    return is_json;
}

static bool looks_like_msgpack(Text payload)
{
    return payload.size > 0 && msgpack_scan_object(payload, NULL, NULL) == payload.size;
}

/* Whether the payload looks like floats of this size. Bytes that are read with the wrong type or
 * byte order seldom have an everyday magnitude. */
static bool reads_plausibly(Text payload, size_t size, bool is_big_endian)
{
    bool is_plausible = payload.size % size == 0;
    for (size_t at = 0; is_plausible && at < payload.size; at += size) {
        double value =
            fabs(bits_as_float(bytes_load(payload.data + at, size, is_big_endian), size));
        is_plausible =
            value == 0 || (value > 1e-12 && value < (size == sizeof(double) ? 1e19 : 1e9));
    }
    return is_plausible;
}

static void guess_layout(Encoding *encoding, Text payload)
{
    static const struct {
        const char *type;
        bool is_big_endian;
    } GUESSES[] = {{"f64", false}, {"f64", true}, {"f32", false}, {"f32", true}, {"u8", false}};
    size_t guess = 0;
    while (guess + 1 < COUNT_OF(GUESSES) &&
           !reads_plausibly(payload, field_type_named(GUESSES[guess].type)->size,
                            GUESSES[guess].is_big_endian))
        guess++;
    const FieldType *type = field_type_named(GUESSES[guess].type);
    Layout *layout = &encoding->layout;
    layout->fields = allocate(MAX_GUESSED_FIELDS, sizeof *layout->fields);
    for (size_t at = 0; (at < payload.size || at == 0) && layout->count < MAX_GUESSED_FIELDS;
         at += type->size)
        layout->fields[layout->count++] = (PackedField){string_print("at%zu", at), type, at, 1};
    encoding->is_big_endian = GUESSES[guess].is_big_endian;
    encoding->record_size = payload.size > 0 ? payload.size : 1;
}

static TopicSurvey *begin_topic(const Message *message, double now)
{
    TopicSurvey *topic = allocate(1, sizeof *topic);
    Text payload = message->payload;
    topic->topic = message->topic.data ? text_copy(message->topic) : NULL;
    topic->encoding.codec = looks_like_json(payload)      ? &CODEC_JSON
                            : looks_like_msgpack(payload) ? &CODEC_MSGPACK
                                                          : &CODEC_PACKED;
    if (topic->encoding.codec == &CODEC_PACKED)
        guess_layout(&topic->encoding, payload);
    topic->decoder = decoder_create(&topic->encoding, NULL);
    topic->calendar_field = NO_NAME;
    topic->smallest = SIZE_MAX;
    topic->first_at = now;
    buffer_add(&topic->first_payload, payload.data,
               payload.size < SHOWN_BYTES ? payload.size : SHOWN_BYTES);
    return topic;
}

static void note_value(FieldSurvey *field, double value)
{
    if (field->count++ == 0)
        *field = (FieldSurvey){
            .count = 1, .min = value, .max = value, .first = value, .last = value - 1};
    field->falls |= value < field->last && field->count > 1;
    field->skips |= value != field->last + 1;
    field->has_fraction |= value != floor(value);
    field->min = fmin(field->min, value);
    field->max = fmax(field->max, value);
    field->last = value;
}

static void note_sample(void *context, const Sample *sample)
{
    TopicSurvey *topic = context;
    const Decoder *decoder = topic->decoder;
    topic->samples++;
    for (size_t k = 0; k < decoder_fields(decoder)->count; k++) {
        if (!isfinite(sample->values[k]))
            continue;
        note_value(&topic->fields[k], sample->values[k]);
        if (sample->values[k] == decoder_calendar_time(decoder))
            topic->calendar_field = k;
    }
}

static void note_rejection(void *context, RejectCause cause, const char *detail)
{
    (void)cause;
    (void)detail;
    ((TopicSurvey *)context)->rejected++;
}

static bool is_topic(const TopicSurvey *topic, Text name)
{
    return topic->topic && name.data ? text_equals(name, topic->topic)
                                     : !topic->topic && !name.data;
}

/* Whether `frame` is more likely the payload than `other`. A map or an array is more likely than a
 * bare value, and otherwise the larger frame is. */
static bool is_likelier_payload(Text frame, Text other)
{
    bool is_structured[2];
    for (size_t k = 0; k < 2; k++) {
        Text bytes = k == 0 ? frame : other;
        Value head = {.kind = VALUE_OTHER};
        if (looks_like_msgpack(bytes))
            msgpack_scan_head(bytes, &head);
        is_structured[k] = head.kind == VALUE_MAP || head.kind == VALUE_ARRAY ||
                           (looks_like_json(bytes) && strchr("{[", bytes.data[0]));
    }
    return is_structured[0] != is_structured[1] ? is_structured[0] : frame.size > other.size;
}

/* Reduces a message of several frames to its topic and its most likely payload. */
static Message without_extras(const Message *message)
{
    Message plain = {message->topic, message->payload, NULL, 0, NULL};
    for (size_t k = 0; k < message->extra_count; k++)
        plain.payload = is_likelier_payload(message->extras[k], plain.payload) ? message->extras[k]
                                                                               : plain.payload;
    if (message_may_lack_topic(message) && is_likelier_payload(message->topic, plain.payload))
        plain = (Message){.payload = message->topic};
    return plain;
}

static void add_message(Survey *survey, const Message *message, double now)
{
    size_t index = 0;
    while (index < survey->count && !is_topic(survey->topics[index], message->topic))
        index++;
    if (index == MAX_SURVEYED_TOPICS ||
        (message->topic.data && !text_is_printable(message->topic))) {
        survey->ignored++;
        return;
    }
    if (index == survey->count)
        survey->topics[survey->count++] = begin_topic(message, now);
    TopicSurvey *topic = survey->topics[index];
    size_t size = message->payload.size;
    topic->smallest = size < topic->smallest ? size : topic->smallest;
    topic->largest = size > topic->largest ? size : topic->largest;
    topic->last_at = now;
    SampleSink sink = {note_sample, note_rejection, topic, .signal = NO_NAME};
    decoder_decode(topic->decoder, message->payload, &sink);
    if (topic->messages++ == 0)
        topic->first_samples = topic->samples;
}

void survey_add(Survey *survey, const Message *message, double now)
{
    Message plain = without_extras(message);
    add_message(survey, &plain, now);
}

void survey_free(Survey *survey)
{
    for (size_t k = 0; k < survey->count; k++) {
        TopicSurvey *topic = survey->topics[k];
        decoder_destroy(topic->decoder);
        encoding_free(&topic->encoding);
        buffer_free(&topic->first_payload);
        free(topic->topic);
        free(topic);
    }
}
