#include "message_template.h"

#include <limits.h>

#include "adapters/base/memory.h"
#include "msgpack_scan.h"

/* Where a number lies in the template's sample. */
typedef struct {
    size_t offset, size;
    size_t slot; /* or NO_NAME if the number is not wanted */
} Placeholder;

struct MessageTemplate {
    Buffer sample;
    Buffer mask; /* has the bits of the sample that are not the value of a number */
    Placeholder *placeholders;
    size_t count;
};

MessageTemplate *message_template_create(void)
{
    return allocate(1, sizeof(MessageTemplate));
}

typedef struct {
    MessageTemplate *tmpl;
    const ShapeTrace *trace;
    const char *start;
} TemplateBuilder;

static void add_placeholder(void *context, Text number)
{
    const TemplateBuilder *builder = context;
    MessageTemplate *tmpl = builder->tmpl;
    size_t offset = (size_t)(number.data - builder->start);
    tmpl->placeholders[tmpl->count] =
        (Placeholder){offset, number.size, builder->trace->slots[tmpl->count]};
    tmpl->count++;
    /* A small integer is its own tag. */
    if ((unsigned char)number.data[0] <= INT8_MAX)
        tmpl->mask.data[offset] = (char)~INT8_MAX;
    memset(tmpl->mask.data + offset + 1, 0, number.size - 1);
}

void message_template_learn(MessageTemplate *tmpl, Text sample, const ShapeTrace *trace)
{
    if (!trace->has_only_numbers)
        return;
    buffer_clear(&tmpl->sample);
    buffer_clear(&tmpl->mask);
    buffer_add(&tmpl->sample, sample.data, sample.size);
    memset(buffer_reserve(&tmpl->mask, sample.size), UCHAR_MAX, sample.size);
    tmpl->placeholders = reallocate(tmpl->placeholders, trace->count, sizeof(Placeholder));
    tmpl->count = 0;
    msgpack_scan_object(sample, add_placeholder, &(TemplateBuilder){tmpl, trace, sample.data});
}

/* The bits outside the numbers' values in which a word differs from the template's. */
static inline uint64_t differences_at(const MessageTemplate *tmpl, Text bytes, size_t at)
{
    return (bytes_load(bytes.data + at, sizeof(uint64_t), false) ^
            bytes_load(tmpl->sample.data + at, sizeof(uint64_t), false)) &
           bytes_load(tmpl->mask.data + at, sizeof(uint64_t), false);
}

/* The usual case: each number also has the template's type, and so lies at the same offset. */
static inline bool has_same_layout(const MessageTemplate *tmpl, Text bytes)
{
    size_t size = tmpl->sample.size;
    if (bytes.size < size || size < sizeof(uint64_t))
        return false;
    size_t last = size - sizeof(uint64_t);
    uint64_t differences = differences_at(tmpl, bytes, last);
    for (size_t at = 0; at < last; at += sizeof(uint64_t))
        differences |= differences_at(tmpl, bytes, at);
    return differences == 0;
}

/* Returns the number's size, or 0 if there is none. `decoder` may be null. */
static inline size_t read_number(Text bytes, size_t slot, Decoder *decoder)
{
    Value value;
    size_t size = msgpack_scan_number(bytes, &value);
    if (size == 0 || !decoder || slot == NO_NAME)
        return size;
    if (value.kind == VALUE_REAL)
        decoder_set_real(decoder, slot, value.real);
    else
        decoder_set_integer(decoder, slot, value);
    return size;
}

/* Follows the template where numbers have other sizes, as integers do when they grow. Returns the
 * sample's size, or 0. Without a decoder, this only measures the sample. */
static size_t read_shifted(const MessageTemplate *tmpl, Text bytes, Decoder *decoder)
{
    size_t own = 0, theirs = 0;
    for (size_t k = 0;; k++) {
        size_t end = k < tmpl->count ? tmpl->placeholders[k].offset : tmpl->sample.size;
        for (; own < end; own++, theirs++) {
            if (theirs == bytes.size || bytes.data[theirs] != tmpl->sample.data[own])
                return 0;
        }
        if (k == tmpl->count)
            return theirs;
        size_t size = read_number(text_after(bytes, theirs), tmpl->placeholders[k].slot, decoder);
        if (size == 0)
            return 0;
        own += tmpl->placeholders[k].size;
        theirs += size;
    }
}

size_t message_template_read(const MessageTemplate *tmpl, Text bytes, Decoder *decoder)
{
    if (tmpl->count == 0)
        return 0;
    decoder_begin(decoder);
    if (!has_same_layout(tmpl, bytes))
        return read_shifted(tmpl, bytes, decoder);
    for (const Placeholder *placeholder = tmpl->placeholders, *end = placeholder + tmpl->count;
         placeholder < end; placeholder++)
        read_number((Text){bytes.data + placeholder->offset, placeholder->size}, placeholder->slot,
                    decoder);
    return tmpl->sample.size;
}

bool message_template_fills(const MessageTemplate *tmpl, Text bytes, size_t samples)
{
    for (size_t size = 0; samples > 0 && tmpl->count > 0;
         samples--, bytes = text_after(bytes, size)) {
        size = has_same_layout(tmpl, bytes) ? tmpl->sample.size : read_shifted(tmpl, bytes, NULL);
        if (size == 0)
            return false;
    }
    return samples == 0 && bytes.size == 0;
}

void message_template_destroy(MessageTemplate *tmpl)
{
    if (!tmpl)
        return;
    buffer_free(&tmpl->sample);
    buffer_free(&tmpl->mask);
    free(tmpl->placeholders);
    free(tmpl);
}
