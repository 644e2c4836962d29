#include "msgpack_scan.h"

#include "adapters/base/memory.h"
#include "shape.h"

/* A range of tags for one kind of value. The length is in the tag's low bits, or follows the tag in
 * 1, 2 or 4 bytes. */
typedef struct {
    unsigned char first, last;
    ValueKind kind;
    size_t length_size; /* for the first tag, and doubled for each next; 0 if in the tag */
    size_t extra;       /* 1 for the byte that holds an extension's type */
} TagRange;

enum { NIL = 0xC0, FIXEXT1 = 0xD4, FIXEXT16 = 0xD8 };

static const TagRange TAG_RANGES[] = {
    {0xA0, 0xBF, VALUE_TEXT, 0, 0},  {0x80, 0x8F, VALUE_MAP, 0, 0},
    {0x90, 0x9F, VALUE_ARRAY, 0, 0}, {NIL, NIL, VALUE_NOTHING, 0, 0},
    {0xC4, 0xC6, VALUE_TEXT, 1, 0},  {0xC7, 0xC9, VALUE_OTHER, 1, 1},
    {0xD9, 0xDB, VALUE_TEXT, 1, 0},  {0xDC, 0xDD, VALUE_ARRAY, 2, 0},
    {0xDE, 0xDF, VALUE_MAP, 2, 0},   {FIXEXT1, FIXEXT16, VALUE_OTHER, 0, 1},
};

size_t msgpack_scan_head(Text bytes, Value *value)
{
    size_t size = msgpack_scan_number(bytes, value);
    if (size > 0 || bytes.size == 0)
        return size;
    unsigned char tag = (unsigned char)bytes.data[0];
    const TagRange *range = TAG_RANGES;
    while (tag < range->first || tag > range->last) {
        if (++range == TAG_RANGES + COUNT_OF(TAG_RANGES))
            return 0;
    }
    unsigned index = (unsigned)(tag - range->first);
    size_t length_size = range->length_size << index;
    size = 1 + length_size + range->extra;
    if (size > bytes.size)
        return 0;
    uint64_t length = length_size > 0           ? bytes_load(bytes.data + 1, length_size, true)
                      : range->first == FIXEXT1 ? 1U << index
                                                : index;
    if (length > bytes.size - size)
        return 0;
    *value = (Value){range->kind, .count = (size_t)length};
    return range->kind == VALUE_ARRAY || range->kind == VALUE_MAP ? size : size + (size_t)length;
}

static size_t scan(Text bytes, size_t depth, NumberVisitor *visit, void *context)
{
    Value value;
    size_t size = msgpack_scan_head(bytes, &value);
    if (size == 0)
        return 0;
    if (visit && value_is_number(value))
        visit(context, (Text){bytes.data, size});
    if (value.kind != VALUE_ARRAY && value.kind != VALUE_MAP)
        return size;
    if (depth >= MAX_NESTING)
        return 0;
    bool is_map = value.kind == VALUE_MAP;
    for (size_t child = 0; child < value.count << is_map; child++) {
        bool is_key = is_map && child % 2 == 0;
        Text rest = text_after(bytes, size);
        /* Most children are numbers, and need no recursive call. */
        size_t child_size = visit ? 0 : msgpack_scan_number(rest, &(Value){0});
        if (child_size == 0)
            child_size = scan(rest, depth + 1, is_key ? NULL : visit, context);
        if (child_size == 0)
            return 0;
        size += child_size;
    }
    return size;
}

size_t msgpack_scan_object(Text bytes, NumberVisitor *visit, void *context)
{
    return scan(bytes, 0, visit, context);
}
