#include "decoder.h"

#include <errno.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/sample/calendar.h"
#include "adapters/sample/literal.h"
#include "adapters/sample/recent_states.h"
#include "adapters/sample/unusable_value.h"

enum { MAX_SEEN_NAMES = 64 };

typedef enum { FORM_NONE_YET, FORM_REAL, FORM_INTEGER, FORM_HUGE } NumberForm;

/* What a slot's double does not show about the latest number in it. */
typedef struct {
    int64_t integer; /* with all its digits; one of 2^63 or more has wrapped round */
    NumberForm form;
    unsigned depth;      /* how deeply the key that claimed the slot was nested */
    uint64_t claimed_in; /* the number of the sample in which it did so */
    uint64_t nan_in;     /* the number of the last sample that had a NaN in the slot */
} SlotDetail;

struct Decoder {
    const Encoding *encoding;
    Names slots; /* the signals first */
    size_t signal_count;
    Names parents;    /* what comes before each dot in the name of a signal */
    bool discovers;   /* every name becomes a signal, up to MAX_DISCOVERED */
    Names seen_names; /* the first few names that arrived, wanted or not */
    size_t time_slot, nanoseconds_slot, seq_slot, run_slot, value_slot;
    uint64_t counter_mask; /* the bits of a time counter, which wraps if it has fewer than 64 */
    StandIns stand_ins;
    size_t first_stand_in; /* their slots come last */
    size_t arrived;        /* each signal before this one is known to have arrived */
    void *codec_state;
    RecentStates *texts; /* for each signal; null until the first text */

    /* The sample being gathered. */
    uint64_t sample_number; /* counts the calls of decoder_begin */
    const SampleSink *sink;
    double *values;
    SlotDetail *details;
    Timestamp timestamp; /* of a field that came as a date or a msgpack timestamp */
    bool has_timestamp;
    RunLabel run;
    bool has_run_text;
    SlotDetail run_detail; /* the number in `run`, to save printing it again */
};

static size_t optional_slot(Decoder *decoder, const char *name)
{
    return name ? names_add(&decoder->slots, text_of(name)) : NO_NAME;
}

static void add_signal(Decoder *decoder, const char *name)
{
    names_add(&decoder->slots, text_of(name));
    for (const char *dot = strchr(name, '.'); dot; dot = strchr(dot + 1, '.'))
        names_add(&decoder->parents, (Text){name, (size_t)(dot - name)});
}

Decoder *decoder_create(const Encoding *encoding, const Names *signals)
{
    Decoder *decoder = allocate(1, sizeof *decoder);
    *decoder = (Decoder){.encoding = encoding, .discovers = !signals, .counter_mask = UINT64_MAX};
    for (size_t k = 0; signals && k < signals->count; k++)
        add_signal(decoder, signals->items[k]);
    decoder->signal_count = decoder->slots.count;
    decoder->time_slot = optional_slot(decoder, signals ? encoding->time.field : NULL);
    decoder->nanoseconds_slot = optional_slot(decoder, signals ? encoding->time.nanoseconds : NULL);
    decoder->seq_slot = optional_slot(decoder, signals ? encoding->seq : NULL);
    decoder->run_slot = optional_slot(decoder, signals ? encoding->run : NULL);
    decoder->value_slot = optional_slot(decoder, signals ? "value" : NULL);
    decoder->first_stand_in = signals ? decoder->slots.count : MAX_DISCOVERED;

    size_t slots = decoder->first_stand_in + decoder->signal_count;
    decoder->values = allocate(slots, sizeof *decoder->values);
    decoder->details = allocate(slots, sizeof *decoder->details);
    const PackedField *counter =
        encoding->time.field ? layout_find(&encoding->layout, encoding->time.field) : NULL;
    if (counter && counter->type->kind != FIELD_FLOAT)
        decoder->counter_mask >>= 64 - 8 * counter->type->size;
    return decoder;
}

void decoder_destroy(Decoder *decoder)
{
    if (!decoder)
        return;
    if (decoder->codec_state)
        decoder->encoding->codec->release(decoder->codec_state);
    names_free(&decoder->slots);
    names_free(&decoder->parents);
    names_free(&decoder->seen_names);
    stand_ins_free(&decoder->stand_ins);
    for (size_t k = 0; decoder->texts && k < decoder->signal_count; k++)
        recent_states_free(&decoder->texts[k]);
    free(decoder->texts);
    free(decoder->values);
    free(decoder->details);
    free(decoder);
}

void decoder_accept_stand_ins(Decoder *decoder, AlikeLookup lookup)
{
    decoder->stand_ins.lookup = lookup;
}

const Names *decoder_seen_names(const Decoder *decoder)
{
    return &decoder->seen_names;
}

const Names *decoder_fields(const Decoder *decoder)
{
    return &decoder->slots;
}

double decoder_calendar_time(const Decoder *decoder)
{
    return decoder->has_timestamp ? timestamp_seconds(decoder->timestamp) : NAN;
}

const Encoding *decoder_encoding(const Decoder *decoder)
{
    return decoder->encoding;
}

bool decoder_discovers(const Decoder *decoder)
{
    return decoder->discovers;
}

void *decoder_codec_state(const Decoder *decoder)
{
    return decoder->codec_state;
}

void decoder_set_codec_state(Decoder *decoder, void *state)
{
    decoder->codec_state = state;
}

void decoder_decode(Decoder *decoder, Text payload, const SampleSink *sink)
{
    decoder->sink = sink;
    decoder->encoding->codec->decode(decoder, payload);
}

void decoder_begin(Decoder *decoder)
{
    for (size_t slot = 0, count = decoder->slots.count; slot < count; slot++)
        decoder->values[slot] = absent_value();
    decoder->sample_number++;
    decoder->has_timestamp = decoder->has_run_text = false;
}

static void note_name(Decoder *decoder, Text name)
{
    if (decoder->seen_names.count < MAX_SEEN_NAMES && !memchr(name.data, 0, name.size))
        names_add(&decoder->seen_names, name);
}

static size_t add_slot(Decoder *decoder, Text name)
{
    size_t slot = names_add(&decoder->slots, name);
    decoder->values[slot] = absent_value();
    return slot;
}

static size_t discover(Decoder *decoder, Text name)
{
    if (decoder->slots.count == MAX_DISCOVERED || !text_is_printable(name))
        return NO_NAME;
    decoder->signal_count++;
    return add_slot(decoder, name);
}

static bool has_arrived(const Decoder *decoder, size_t signal)
{
    return decoder->details[signal].form != FORM_NONE_YET ||
           decoder->details[signal].claimed_in > 0;
}

static size_t add_stand_in(Decoder *decoder, Text name)
{
    while (decoder->arrived < decoder->signal_count && has_arrived(decoder, decoder->arrived))
        decoder->arrived++;
    if (decoder->arrived == decoder->signal_count)
        return NO_NAME;
    size_t signal = stand_ins_try(&decoder->stand_ins, name);
    return signal != NO_NAME && !has_arrived(decoder, signal) &&
                   stand_ins_add(&decoder->stand_ins, signal)
               ? add_slot(decoder, name)
               : NO_NAME;
}

size_t decoder_slot(Decoder *decoder, Text name)
{
    size_t slot = names_find(&decoder->slots, name);
    note_name(decoder, name);
    if (slot != NO_NAME)
        return slot;
    return decoder->discovers ? discover(decoder, name) : add_stand_in(decoder, name);
}

/* The signal that a slot holds or stands in for, or NO_NAME. */
static inline size_t signal_in_slot(const Decoder *decoder, size_t slot)
{
    if (slot < decoder->first_stand_in)
        return slot < decoder->signal_count ? slot : NO_NAME;
    const StandIn *stand_in = &decoder->stand_ins.items[slot - decoder->first_stand_in];
    return stand_in->is_retired ? NO_NAME : stand_in->signal;
}

size_t decoder_topic_signal(Decoder *decoder, Text name)
{
    size_t slot = decoder_slot(decoder, name);
    if (slot < decoder->signal_count && decoder->stand_ins.count > 0)
        stand_ins_retire(&decoder->stand_ins, slot);
    return slot == NO_NAME ? NO_NAME : signal_in_slot(decoder, slot);
}

void decoder_reject(Decoder *decoder, RejectCause cause, const char *format, ...)
{
    Problem detail;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail.text, sizeof detail.text, format, arguments);
    va_end(arguments);
    decoder->sink->reject(decoder->sink->context, cause, detail.text);
}

bool decoder_claim(Decoder *decoder, size_t slot, size_t depth)
{
    SlotDetail *detail = &decoder->details[slot];
    if (detail->claimed_in == decoder->sample_number && detail->depth < depth)
        return false;
    detail->depth = (unsigned)depth;
    detail->claimed_in = decoder->sample_number;
    return true;
}

/* The signal whose value goes in this slot, or NO_NAME. */
static size_t signal_of(const Decoder *decoder, size_t slot)
{
    if (slot == decoder->value_slot && decoder->sink->signal != NO_NAME)
        return decoder->sink->signal;
    return signal_in_slot(decoder, slot);
}

/* This is apart, so that decoder_set_real is small enough to be inlined. */
__attribute__((cold, noinline)) static void set_rare_real(Decoder *decoder, size_t slot,
                                                          double real)
{
    if (isnan(real)) {
        /* A NaN from the wire loses its payload, so that it cannot pass for absent or a state. */
        decoder->values[slot] = decoder->encoding->skips_nan ? absent_value() : NAN;
        decoder->details[slot].nan_in = decoder->sample_number;
    } else {
        decoder->values[slot] = unusable_if_overload(real);
        decoder->details[slot].form = FORM_REAL;
    }
}

void decoder_set_real(Decoder *decoder, size_t slot, double real)
{
    if (!(fabs(real) < MIN_OVERLOAD_MARKER)) {
        set_rare_real(decoder, slot, real);
        return;
    }
    decoder->values[slot] = real;
    decoder->details[slot].form = FORM_REAL;
}

void decoder_set_integer(Decoder *decoder, size_t slot, Value integer)
{
    decoder->values[slot] = value_as_real(integer);
    decoder->details[slot].integer = integer.integer;
    decoder->details[slot].form = integer.kind == VALUE_HUGE ? FORM_HUGE : FORM_INTEGER;
}

static bool set_timestamp(Decoder *decoder, size_t slot, Timestamp timestamp)
{
    if (slot != decoder->time_slot && !decoder->discovers)
        return false;
    decoder_set_real(decoder, slot, timestamp_seconds(timestamp));
    decoder->timestamp = timestamp;
    decoder->has_timestamp = true;
    return true;
}

/* An integer keeps all its digits, since it may be a timestamp. */
static bool set_quoted_number(Decoder *decoder, size_t slot, Text text)
{
    double real = 0;
    if (literal_hex_form(text) == HEX_CODE ||
        (!number_parse(text, &real) && !literal_parse(text, &real)))
        return false;
    Excerpt digits = text_excerpt(text);
    char *end = NULL;
    errno = 0;
    Value integer = digits.text[0] == '-' ? integer_value(strtoll(digits.text, &end, 10))
                                          : unsigned_value(strtoull(digits.text, &end, 10));
    if (*end == '\0' && errno == 0)
        decoder_set_integer(decoder, slot, integer);
    else
        decoder_set_real(decoder, slot, real);
    return true;
}

static bool get_state(Decoder *decoder, size_t signal, Text text, double *state)
{
    if (!decoder->texts)
        decoder->texts = allocate(decoder->signal_count, sizeof *decoder->texts);
    return recent_states_get(&decoder->texts[signal], text, state);
}

/* Unless the signal is declared a state, a text counts as one only if the signal has had no number
 * and the text does not begin like a number. Among numbers, a text is probably an error message,
 * and a text such as "3.2 V" would be a new state in every sample. */
static bool set_state(Decoder *decoder, size_t slot, Text text)
{
    const SampleSink *sink = decoder->sink;
    size_t signal = signal_of(decoder, slot);
    if (decoder->discovers || signal == NO_NAME || slot == decoder->time_slot)
        return false;
    bool looks_like_state = decoder->details[signal].form == FORM_NONE_YET &&
                            !is_digit(text.data[0]) && !strchr("+-.", text.data[0]);
    return (looks_like_state || (sink->is_state && sink->is_state[signal])) &&
           get_state(decoder, signal, text, &decoder->values[slot]);
}

static bool set_text(Decoder *decoder, size_t slot, Text text)
{
    if (slot == decoder->run_slot && slot >= decoder->signal_count) {
        decoder->run_detail.form = FORM_NONE_YET;
        return decoder->has_run_text = run_label_from_text(text, &decoder->run);
    }
    Timestamp timestamp;
    text = text_trim(text);
    if (set_quoted_number(decoder, slot, text))
        return true;
    if (literal_is_placeholder(text) && set_state(decoder, slot, text))
        return true;
    if (literal_is_placeholder(text) || literal_is_missing(text))
        return true;
    return (timestamp_parse_calendar(text, &timestamp) != CALENDAR_NONE &&
            set_timestamp(decoder, slot, timestamp)) ||
           set_state(decoder, slot, text);
}

static double unusable_of(Decoder *decoder, size_t signal, Value value)
{
    if (value.kind != VALUE_TEXT)
        return unusable_value(value.kind == VALUE_ARRAY       ? UNUSABLE_LIST
                              : value.kind == VALUE_MAP       ? UNUSABLE_MAP
                              : value.kind == VALUE_TIMESTAMP ? UNUSABLE_DATE
                                                              : UNUSABLE_TYPE);
    Text text = text_trim(value.text);
    double state = 0;
    if (get_state(decoder, signal, text, &state))
        return unusable_text(state);
    return unusable_value(text_is_printable(text) ? UNUSABLE_LONG_TEXT : UNUSABLE_BINARY);
}

static void set_unusable(Decoder *decoder, size_t slot, double unusable)
{
    const SampleSink *sink = decoder->sink;
    decoder->values[slot] = unusable;
    if (!sink->unusable)
        return;
    Problem detail;
    problem_set(&detail, "\"%s\" is %s; %s", decoder->slots.items[signal_of(decoder, slot)],
                unusable_description(unusable).text, unusable_remedy(unusable));
    sink->unusable(sink->context, detail.text);
}

/* Whether the field says where in the stream the sample belongs. */
static bool places_sample(const Decoder *decoder, size_t slot)
{
    return slot == decoder->time_slot || slot == decoder->nanoseconds_slot ||
           slot == decoder->run_slot;
}

static void reject_type(Decoder *decoder, size_t slot, Value value)
{
    const char *wanted = slot == decoder->time_slot  ? "a number or a time"
                         : slot == decoder->run_slot ? "a number or a short printable text"
                                                     : "a number";
    if (value.kind == VALUE_TEXT)
        decoder_reject(decoder, REJECT_TYPE, "\"%s\" is the text \"%s\", not %s",
                       decoder->slots.items[slot], text_excerpt(value.text).text, wanted);
    else
        decoder_reject(decoder, REJECT_TYPE, "\"%s\" is not %s", decoder->slots.items[slot],
                       wanted);
}

bool decoder_set(Decoder *decoder, size_t slot, Value value)
{
    if (value.kind == VALUE_REAL)
        decoder_set_real(decoder, slot, value.real);
    else if (value_is_number(value))
        decoder_set_integer(decoder, slot, value);
    bool is_set =
        value_is_number(value) || value.kind == VALUE_NOTHING ||
        (value.kind == VALUE_TIMESTAMP && set_timestamp(decoder, slot, value.timestamp)) ||
        (value.kind == VALUE_TEXT && set_text(decoder, slot, value.text));
    if (is_set || decoder->discovers)
        return true;
    if (places_sample(decoder, slot)) {
        reject_type(decoder, slot, value);
        return false;
    }
    size_t signal = signal_of(decoder, slot);
    if (signal != NO_NAME)
        set_unusable(decoder, slot, unusable_of(decoder, signal, value));
    return true;
}

bool decoder_replaces_parent(Decoder *decoder, Text name, size_t depth, Value value)
{
    if (decoder->parents.count == 0 || names_find(&decoder->parents, name) == NO_NAME ||
        value.kind == VALUE_NOTHING ||
        (value.kind == VALUE_TEXT && literal_is_missing(text_trim(value.text))))
        return false;
    bool has_replaced = false;
    for (size_t signal = 0; signal < decoder->signal_count; signal++) {
        const char *child = decoder->slots.items[signal];
        /* A key that merely has a dot in it was never nested. */
        if (decoder->details[signal].depth > depth && is_absent(decoder->values[signal]) &&
            text_starts_with(text_of(child), name) && child[name.size] == '.') {
            set_unusable(decoder, signal, unusable_value(UNUSABLE_PARENT));
            has_replaced = true;
        }
    }
    return has_replaced;
}

/* Senders may write a whole number as a float. */
static inline bool read_integer(const Decoder *decoder, size_t slot, int64_t *integer)
{
    double real = decoder->values[slot];
    if (!isnan(real) && decoder->details[slot].form == FORM_INTEGER) {
        *integer = decoder->details[slot].integer;
        return true;
    }
    if (!(fabs(real) < 0x1p63))
        return false;
    *integer = (int64_t)real;
    return (double)*integer == real;
}

/* Only the differences between sequence numbers matter, so a huge one may wrap round. */
static inline bool read_seq(const Decoder *decoder, int64_t *seq)
{
    size_t slot = decoder->seq_slot;
    if (slot == NO_NAME || isnan(decoder->values[slot]))
        return false;
    *seq = decoder->details[slot].integer;
    return decoder->details[slot].form != FORM_REAL || read_integer(decoder, slot, seq);
}

/* Makes the timestamp from a counter field, or by counting the samples if there is no such
 * field. */
static bool read_counter_timestamp(Decoder *decoder, Timestamp *timestamp)
{
    TimeCounter *counter = decoder->sink->counter;
    int64_t count = 0;
    if (decoder->time_slot == NO_NAME)
        count = counter->has_begun ? counter->total + 1 : 0;
    else if (!read_integer(decoder, decoder->time_slot, &count))
        return false;
    if (counter->has_begun && decoder->counter_mask != UINT64_MAX) {
        /* Unwrap a step forward of up to an eighth of the range, and a step back of up to 64
         * counts. Any other count is taken as it is. */
        uint64_t mask = decoder->counter_mask,
                 forward = ((uint64_t)count - (uint64_t)counter->total) & mask;
        if (forward <= mask / 8)
            count = counter->total + (int64_t)forward;
        else if (mask - forward < mask / 8 && mask - forward < 64)
            count = counter->total - (int64_t)(mask - forward) - 1;
    }
    *counter = (TimeCounter){count, true};
    *timestamp = (Timestamp){0, (double)count * decoder->encoding->time.period, 1};
    return isfinite(timestamp->rest);
}

static inline bool read_timestamp(Decoder *decoder, Timestamp *timestamp)
{
    const Encoding *encoding = decoder->encoding;
    size_t slot = decoder->time_slot;
    int64_t seconds = 0, nanoseconds = 0;
    switch (decoder->discovers ? TIMESTAMP_ARRIVAL : encoding->time.kind) {
    case TIMESTAMP_FIELD:
        if (decoder->has_timestamp)
            *timestamp = decoder->timestamp;
        else if (decoder->details[slot].form == FORM_INTEGER)
            *timestamp = (Timestamp){decoder->details[slot].integer, 0, encoding->per_second};
        else
            *timestamp = (Timestamp){0, decoder->values[slot], encoding->per_second};
        return isfinite(decoder->values[slot]);
    case TIMESTAMP_PARTS:
        return read_integer(decoder, slot, &seconds) &&
               read_integer(decoder, decoder->nanoseconds_slot, &nanoseconds) &&
               timestamp_from_parts(seconds, nanoseconds, timestamp);
    case TIMESTAMP_COUNTER:
        return read_counter_timestamp(decoder, timestamp);
    default:
        *timestamp = decoder->sink->arrival ? *decoder->sink->arrival : clock_arrival();
        return true;
    }
}

static void reject_timestamp(Decoder *decoder)
{
    const char *field = decoder->encoding->time.field;
    if (field && is_absent(decoder->values[decoder->time_slot]))
        decoder_reject(decoder, REJECT_TIMESTAMP,
                       "it has no timestamp \"%s\"; set `time` to the field that holds it, or to "
                       "`arrival`. The names that arrive: %s",
                       field, names_listing(&decoder->seen_names).text);
    else
        decoder_reject(decoder, REJECT_TIMESTAMP, "its timestamp is not a valid time");
}

static bool read_run(Decoder *decoder)
{
    if (decoder->has_run_text)
        return true;
    double real = decoder->values[decoder->run_slot];
    if (!isfinite(real)) {
        decoder_reject(decoder, REJECT_TIMESTAMP,
                       "it has no run \"%s\"; send that with every sample, or remove `run`. The "
                       "names that arrive: %s",
                       decoder->encoding->run, names_listing(&decoder->seen_names).text);
        return false;
    }
    SlotDetail run = decoder->details[decoder->run_slot];
    if (run.form == FORM_REAL && read_integer(decoder, decoder->run_slot, &run.integer))
        run.form = FORM_INTEGER;
    if (run.form == FORM_REAL)
        decoder->run = run_label_of_real(real);
    else if (run.form != decoder->run_detail.form || run.integer != decoder->run_detail.integer)
        decoder->run = run.form == FORM_HUGE ? run_label_of_uint64((uint64_t)run.integer)
                                             : run_label_of_integer(run.integer);
    decoder->run_detail = run;
    return true;
}

/* Whether a signal came as NaN. Under `nan: skip`, its sample is empty but not wrong. */
static bool has_skipped_nan(const Decoder *decoder)
{
    for (size_t slot = 0; slot < decoder->slots.count; slot++) {
        if (decoder->details[slot].nan_in == decoder->sample_number &&
            signal_of(decoder, slot) != NO_NAME)
            return true;
    }
    return false;
}

static void take_stand_ins(Decoder *decoder)
{
    for (size_t k = 0; k < decoder->stand_ins.count; k++) {
        StandIn *stand_in = &decoder->stand_ins.items[k];
        size_t slot = decoder->first_stand_in + k;
        stand_in->is_retired |= !is_absent(decoder->values[stand_in->signal]);
        if (stand_in->is_retired)
            continue;
        decoder->values[stand_in->signal] = decoder->values[slot];
        if (!isnan(decoder->values[slot]))
            decoder->details[stand_in->signal].form = decoder->details[slot].form;
    }
}

void decoder_finish(Decoder *decoder)
{
    const SampleSink *sink = decoder->sink;
    double *values = decoder->values;
    take_stand_ins(decoder);
    if (sink->signal != NO_NAME && !is_absent(values[decoder->value_slot])) {
        double value = values[decoder->value_slot];
        values[decoder->value_slot] = absent_value();
        values[sink->signal] = value;
        if (!isnan(value))
            decoder->details[sink->signal] = decoder->details[decoder->value_slot];
    }
    Sample sample = {.values = values};
    bool is_timed = read_timestamp(decoder, &sample.timestamp);
    size_t absent = 0;
    for (size_t slot = 0; slot < decoder->signal_count; slot++)
        absent += is_absent(values[slot]);
    /* This goes before the timestamp, so that a heartbeat is not taken for a lost sample. */
    if (absent == decoder->signal_count && !sink->takes_bare_timestamps &&
        !has_skipped_nan(decoder)) {
        decoder_reject(decoder, REJECT_NO_SIGNAL,
                       "it has none of the signals that the checks need. The names that arrive: %s",
                       names_listing(&decoder->seen_names).text);
        return;
    }
    if (!is_timed) {
        reject_timestamp(decoder);
        return;
    }
    if (decoder->run_slot != NO_NAME) {
        if (!read_run(decoder))
            return;
        sample.run = &decoder->run;
    }
    sample.is_complete = absent == 0;
    sample.has_seq = read_seq(decoder, &sample.seq);
    sink->sample(sink->context, &sample);
}
