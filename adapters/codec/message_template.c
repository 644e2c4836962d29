#include "message_template.h"

#include "adapters/base/memory.h"
#include "msgpack_scan.h"

/* Where a number was cut out of the sample. */
typedef struct {
    size_t fixed;        /* how many fixed bytes precede the number */
    size_t slot;         /* or NO_NAME if the number is not wanted */
    uint64_t word, mask; /* the first eight of the fixed bytes, to compare in one step */
} Gap;

struct MessageTemplate {
    Buffer fixed; /* the sample's bytes, without its numbers */
    Gap gaps[MAX_TRACED];
    size_t gap_count;
    size_t tail; /* how many fixed bytes follow the last number */
};

MessageTemplate *message_template_create(void)
{
    return allocate(1, sizeof(MessageTemplate));
}

typedef struct {
    MessageTemplate *message_template;
    const ShapeTrace *trace;
    const char *done; /* the end of the previous number */
} Cutter;

static void cut_gap(void *context, Text number)
{
    Cutter *cutter = context;
    MessageTemplate *message_template = cutter->message_template;
    Gap *gap = &message_template->gaps[message_template->gap_count];
    *gap = (Gap){.fixed = (size_t)(number.data - cutter->done),
                 .slot = cutter->trace->slots[message_template->gap_count++]};
    size_t in_word = gap->fixed < sizeof gap->word ? gap->fixed : sizeof gap->word;
    memcpy(&gap->word, cutter->done, in_word);
    memset(&gap->mask, 0xFF, in_word);
    buffer_add(&message_template->fixed, cutter->done, gap->fixed);
    cutter->done = number.data + number.size;
}

void message_template_learn(MessageTemplate *message_template, Text sample, const ShapeTrace *trace)
{
    if (!trace->is_whole)
        return;
    Cutter cutter = {message_template, trace, sample.data};
    buffer_clear(&message_template->fixed);
    message_template->gap_count = 0;
    msgpack_scan_object(sample, cut_gap, &cutter);
    message_template->tail = (size_t)(sample.data + sample.size - cutter.done);
    buffer_add(&message_template->fixed, cutter.done, message_template->tail);
}

/* Whether `bytes` begins with the fixed bytes that precede the number. Most keys fit in a word, and
 * then need no call to memcmp. */
static inline bool leads_to_gap(const Gap *gap, const char *fixed, Text bytes)
{
    uint64_t word = 0;
    if (gap->fixed > sizeof word || bytes.size < sizeof word)
        return bytes.size >= gap->fixed && memcmp(bytes.data, fixed, gap->fixed) == 0;
    memcpy(&word, bytes.data, sizeof word);
    return (word & gap->mask) == gap->word;
}

size_t message_template_read(const MessageTemplate *message_template, Text bytes, Decoder *decoder)
{
    if (message_template->gap_count == 0)
        return 0;
    decoder_begin(decoder);
    const char *fixed = message_template->fixed.data;
    Text rest = bytes;
    for (const Gap *gap = message_template->gaps, *end = gap + message_template->gap_count;
         gap < end; gap++) {
        if (!leads_to_gap(gap, fixed, rest))
            return 0;
        fixed += gap->fixed;
        Value value;
        size_t size = msgpack_scan_number(text_after(rest, gap->fixed), &value);
        if (size == 0)
            return 0;
        rest = text_after(rest, gap->fixed + size);
        if (gap->slot == NO_NAME)
            continue;
        if (value.kind == VALUE_REAL)
            decoder_set_real(decoder, gap->slot, value.real);
        else
            decoder_set_integer(decoder, gap->slot, value);
    }
    if (message_template->tail > 0 &&
        !text_starts_with(rest, (Text){fixed, message_template->tail}))
        return 0;
    return bytes.size - rest.size + message_template->tail;
}

void message_template_destroy(MessageTemplate *message_template)
{
    buffer_free(&message_template->fixed);
    free(message_template);
}
