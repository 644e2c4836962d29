#include "formats.h"

#include "adapters/base/memory.h"

const Codec *const CODECS[] = {&CODEC_MSGPACK, &CODEC_JSON, &CODEC_PACKED, &CODEC_GNURADIO, NULL};

const Codec *codec_named(const char *name)
{
    const Codec *const *codec = CODECS;
    while (*codec && strcmp((*codec)->name, name) != 0)
        codec++;
    return *codec;
}

Encoding encoding_default(void)
{
    return (Encoding){.codec = &CODEC_MSGPACK,
                      .time = {.field = string_copy("t")},
                      .per_second = 1,
                      .seq = string_copy("seq")};
}

static Value stamp_value(const Encoding *encoding, Stamp stamp)
{
    Stamp converted = stamp_in_unit(stamp, encoding->per_second);
    if (converted.rest == 0)
        return integer_value(converted.ticks);
    /* A double would blur a calendar time. */
    if (stamp.rest == 0 && time_unit_of_unix_time(stamp_seconds(stamp)) == 1 &&
        !encoding->codec->has_layout)
        return (Value){VALUE_STAMP, .stamp = stamp};
    return real_value(encoding->per_second == 1 ? stamp_seconds(stamp)
                                                : (double)converted.ticks + converted.rest);
}

static size_t add_stamp(const Encoding *encoding, Stamp stamp, Field *fields)
{
    const StampRule *rule = &encoding->time;
    if (!rule->field)
        return 0;
    if (rule->kind == STAMP_PARTS) {
        int64_t seconds = 0, nanoseconds = 0;
        stamp_to_parts(stamp, &seconds, &nanoseconds);
        fields[0] = (Field){rule->field, integer_value(seconds)};
        fields[1] = (Field){rule->nanoseconds, integer_value(nanoseconds)};
        return 2;
    }
    Value counter = integer_value(
        rule->kind == STAMP_COUNTER ? llrint(stamp_seconds(stamp) / rule->period) : 0);
    fields[0] =
        (Field){rule->field, rule->kind == STAMP_COUNTER ? counter : stamp_value(encoding, stamp)};
    return 1;
}

static Value run_value(const RunLabel *run)
{
    int64_t integer = 0;
    double real = 0;
    if (run->is_number && run_label_integer(run, &integer))
        return integer_value(integer);
    return run->is_number && number_parse(text_of(run->text), &real)
               ? real_value(real)
               : (Value){VALUE_TEXT, .text = text_of(run->text)};
}

static Value signal_value(double value)
{
    return is_state(value) ? (Value){VALUE_TEXT, .text = text_of(state_name(value))}
                           : real_value(value);
}

static void encode_row(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload)
{
    Field *row = allocate(encoding->columns.count, sizeof *row);
    for (size_t k = 0; k < encoding->columns.count; k++)
        row[k].value.kind = VALUE_NOTHING;
    for (size_t k = 0; k < count; k++) {
        size_t column = names_find(&encoding->columns, text_of(fields[k].name));
        if (column != NO_NAME)
            row[column].value = fields[k].value;
    }
    encoding->codec->encode(encoding, row, encoding->columns.count, payload);
    free(row);
}

void encode_sample(const Encoding *encoding, const Names *names, const Sample *sample,
                   Buffer *payload)
{
    enum { MOST_EXTRA_FIELDS = 4 };
    Field *fields = allocate(names->count + MOST_EXTRA_FIELDS, sizeof *fields);
    size_t count = add_stamp(encoding, sample->stamp, fields);
    const char *time = encoding->time.field;
    if (sample->has_seq && names_find(names, text_of(encoding->seq)) == NO_NAME &&
        !(time && strcmp(time, encoding->seq) == 0))
        fields[count++] = (Field){encoding->seq, integer_value(sample->seq)};
    if (sample->run && encoding->run && names_find(names, text_of(encoding->run)) == NO_NAME)
        fields[count++] = (Field){encoding->run, run_value(sample->run)};
    for (size_t k = 0; k < names->count; k++) {
        if (!is_absent(sample->values[k]) && !(time && strcmp(time, names->items[k]) == 0))
            fields[count++] = (Field){names->items[k], signal_value(sample->values[k])};
    }
    if (encoding->columns.count > 0 && !encoding->codec->has_layout)
        encode_row(encoding, fields, count, payload);
    else
        encoding->codec->encode(encoding, fields, count, payload);
    free(fields);
}
