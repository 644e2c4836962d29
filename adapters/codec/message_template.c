#include "message_template.h"

#include "adapters/base/memory.h"
#include "msgpack_scan.h"

/* Where a number was cut out of the sample. */
typedef struct {
    size_t fixed;                /* how many fixed bytes precede the number */
    size_t slot;                 /* or NO_NAME if the number is not wanted */
    uint64_t words[2], masks[2]; /* the first of the fixed bytes, to compare in one step */
} Placeholder;

struct MessageTemplate {
    Buffer fixed; /* the sample's bytes, without its numbers */
    Placeholder *placeholders;
    size_t count;
    size_t tail; /* how many fixed bytes follow the last number */
};

MessageTemplate *message_template_create(void)
{
    return allocate(1, sizeof(MessageTemplate));
}

typedef struct {
    MessageTemplate *tmpl;
    const ShapeTrace *trace;
    const char *copied_until; /* the end of the previous number */
} TemplateBuilder;

static void add_placeholder(void *context, Text number)
{
    TemplateBuilder *builder = context;
    MessageTemplate *tmpl = builder->tmpl;
    Placeholder *placeholder = &tmpl->placeholders[tmpl->count];
    *placeholder = (Placeholder){.fixed = (size_t)(number.data - builder->copied_until),
                                 .slot = builder->trace->slots[tmpl->count++]};
    size_t in_words = placeholder->fixed < sizeof placeholder->words ? placeholder->fixed
                                                                     : sizeof placeholder->words;
    memcpy(placeholder->words, builder->copied_until, in_words);
    memset(placeholder->masks, 0xFF, in_words);
    buffer_add(&tmpl->fixed, builder->copied_until, placeholder->fixed);
    builder->copied_until = number.data + number.size;
}

void message_template_learn(MessageTemplate *tmpl, Text sample, const ShapeTrace *trace)
{
    if (!trace->has_only_numbers)
        return;
    TemplateBuilder builder = {tmpl, trace, sample.data};
    buffer_clear(&tmpl->fixed);
    tmpl->placeholders = reallocate(tmpl->placeholders, trace->count, sizeof(Placeholder));
    tmpl->count = 0;
    msgpack_scan_object(sample, add_placeholder, &builder);
    tmpl->tail = (size_t)(sample.data + sample.size - builder.copied_until);
    buffer_add(&tmpl->fixed, builder.copied_until, tmpl->tail);
}

/* Whether `bytes` begins with the fixed bytes that precede the number. Most keys fit in two words,
 * and then need no call to memcmp. */
static inline bool fixed_bytes_match(const Placeholder *placeholder, const char *fixed, Text bytes)
{
    uint64_t words[2];
    if (placeholder->fixed > sizeof words || bytes.size < sizeof words)
        return bytes.size >= placeholder->fixed &&
               memcmp(bytes.data, fixed, placeholder->fixed) == 0;
    memcpy(words, bytes.data, sizeof words);
    return (((words[0] ^ placeholder->words[0]) & placeholder->masks[0]) |
            ((words[1] ^ placeholder->words[1]) & placeholder->masks[1])) == 0;
}

/* Without a decoder, this only measures the sample. */
__attribute__((always_inline)) static inline size_t match(const MessageTemplate *tmpl, Text bytes,
                                                          Decoder *decoder)
{
    const char *fixed = tmpl->fixed.data;
    Text rest = bytes;
    for (const Placeholder *placeholder = tmpl->placeholders, *end = placeholder + tmpl->count;
         placeholder < end; fixed += placeholder++->fixed) {
        if (!fixed_bytes_match(placeholder, fixed, rest))
            return 0;
        Value value;
        size_t size = msgpack_scan_number(text_after(rest, placeholder->fixed), &value);
        if (size == 0)
            return 0;
        rest = text_after(rest, placeholder->fixed + size);
        if (!decoder || placeholder->slot == NO_NAME)
            continue;
        if (value.kind == VALUE_REAL)
            decoder_set_real(decoder, placeholder->slot, value.real);
        else
            decoder_set_integer(decoder, placeholder->slot, value);
    }
    if (tmpl->tail > 0 && !text_starts_with(rest, (Text){fixed, tmpl->tail}))
        return 0;
    return bytes.size - rest.size + tmpl->tail;
}

size_t message_template_read(const MessageTemplate *tmpl, Text bytes, Decoder *decoder)
{
    if (tmpl->count == 0)
        return 0;
    decoder_begin(decoder);
    return match(tmpl, bytes, decoder);
}

bool message_template_fills(const MessageTemplate *tmpl, Text bytes, size_t samples)
{
    for (size_t size = 0; samples > 0; samples--, bytes = text_after(bytes, size)) {
        if (tmpl->count == 0 || (size = match(tmpl, bytes, NULL)) == 0)
            return false;
    }
    return bytes.size == 0;
}

void message_template_destroy(MessageTemplate *tmpl)
{
    if (!tmpl)
        return;
    buffer_free(&tmpl->fixed);
    free(tmpl->placeholders);
    free(tmpl);
}
