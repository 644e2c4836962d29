#include "stencil.h"

#include "adapters/base/memory.h"
#include "msgpack_scan.h"

typedef struct {
    size_t fixed; /* the bytes before the number */
    size_t slot;
    uint64_t word, mask; /* the first eight of those bytes */
} Hole;

struct Stencil {
    Buffer fixed;
    Hole holes[MOST_TRACED];
    size_t hole_count, tail;
};

Stencil *stencil_create(void)
{
    return allocate(1, sizeof(Stencil));
}

typedef struct {
    Stencil *stencil;
    const ShapeTrace *trace;
    const char *done;
} Cutter;

static void cut_hole(void *context, Text number)
{
    Cutter *cutter = context;
    Stencil *stencil = cutter->stencil;
    Hole *hole = &stencil->holes[stencil->hole_count];
    *hole = (Hole){.fixed = (size_t)(number.data - cutter->done),
                   .slot = cutter->trace->slots[stencil->hole_count++]};
    size_t in_word = hole->fixed < sizeof hole->word ? hole->fixed : sizeof hole->word;
    memcpy(&hole->word, cutter->done, in_word);
    memset(&hole->mask, 0xFF, in_word);
    buffer_add(&stencil->fixed, cutter->done, hole->fixed);
    cutter->done = number.data + number.size;
}

void stencil_cut(Stencil *stencil, Text sample, const ShapeTrace *trace)
{
    if (!trace->is_whole)
        return;
    Cutter cutter = {stencil, trace, sample.data};
    buffer_clear(&stencil->fixed);
    stencil->hole_count = 0;
    msgpack_scan_object(sample, cut_hole, &cutter);
    stencil->tail = (size_t)(sample.data + sample.size - cutter.done);
    buffer_add(&stencil->fixed, cutter.done, stencil->tail);
}

/* Most keys fit in a word, and then need no call. */
static inline bool leads_to_hole(const Hole *hole, const char *fixed, Text bytes)
{
    uint64_t word = 0;
    if (hole->fixed > sizeof word || bytes.size < sizeof word)
        return bytes.size >= hole->fixed && memcmp(bytes.data, fixed, hole->fixed) == 0;
    memcpy(&word, bytes.data, sizeof word);
    return (word & hole->mask) == hole->word;
}

size_t stencil_read(const Stencil *stencil, Text bytes, Decoder *decoder)
{
    if (stencil->hole_count == 0)
        return 0;
    decoder_begin(decoder);
    const char *fixed = stencil->fixed.data;
    Text rest = bytes;
    for (const Hole *hole = stencil->holes, *end = hole + stencil->hole_count; hole < end; hole++) {
        if (!leads_to_hole(hole, fixed, rest))
            return 0;
        fixed += hole->fixed;
        Value value;
        size_t size = msgpack_scan_number(text_after(rest, hole->fixed), &value);
        if (size == 0)
            return 0;
        rest = text_after(rest, hole->fixed + size);
        if (hole->slot == NO_NAME)
            continue;
        if (value.kind == VALUE_REAL)
            decoder_set_real(decoder, hole->slot, value.real);
        else
            decoder_set_integer(decoder, hole->slot, value);
    }
    if (stencil->tail > 0 && !text_starts_with(rest, (Text){fixed, stencil->tail}))
        return 0;
    return bytes.size - rest.size + stencil->tail;
}

void stencil_destroy(Stencil *stencil)
{
    buffer_free(&stencil->fixed);
    free(stencil);
}
