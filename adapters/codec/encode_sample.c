/* The reverse of the decoder: lays a sample out as the fields that its Encoding asks for, and has
 * the codec write them. */
#include "adapters/base/memory.h"
#include "adapters/sample/unusable_value.h"
#include "formats.h"

static Value timestamp_value(const Encoding *encoding, Timestamp timestamp)
{
    Timestamp converted = timestamp_in_unit(timestamp, encoding->per_second);
    if (converted.rest == 0)
        return integer_value(converted.ticks);
    /* A double cannot hold a Unix time to the nanosecond. */
    if (timestamp.rest == 0 && time_unit_of_unix_time(timestamp_seconds(timestamp)) == 1 &&
        !encoding->codec->has_layout)
        return (Value){VALUE_TIMESTAMP, .timestamp = timestamp};
    return real_value(encoding->per_second == 1 ? timestamp_seconds(timestamp)
                                                : (double)converted.ticks + converted.rest);
}

/* Fills in the fields that hold the timestamp, and returns how many there are. */
static size_t add_timestamp(const Encoding *encoding, Timestamp timestamp, Field *fields)
{
    const TimestampRule *rule = &encoding->time;
    if (!rule->field)
        return 0;
    if (rule->kind == TIMESTAMP_PARTS) {
        int64_t seconds = 0, nanoseconds = 0;
        timestamp_to_parts(timestamp, &seconds, &nanoseconds);
        fields[0] = (Field){rule->field, integer_value(seconds)};
        fields[1] = (Field){rule->nanoseconds, integer_value(nanoseconds)};
        return 2;
    }
    Value counter = integer_value(
        rule->kind == TIMESTAMP_COUNTER ? llrint(timestamp_seconds(timestamp) / rule->period) : 0);
    fields[0] =
        (Field){rule->field,
                rule->kind == TIMESTAMP_COUNTER ? counter : timestamp_value(encoding, timestamp)};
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
                           : real_value(overload_as_number(value));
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
    /* Two for the timestamp, and one each for the sequence number and the run. */
    enum { MAX_EXTRA_FIELDS = 4 };
    Field *fields = allocate(names->count + MAX_EXTRA_FIELDS, sizeof *fields);
    size_t count = add_timestamp(encoding, sample->timestamp, fields);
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
