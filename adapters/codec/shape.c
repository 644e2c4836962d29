#include "shape.h"

enum { MAX_NAME_LENGTH = 255 };

typedef struct {
    Decoder *decoder;
    const TreeReader *tree;
    ShapeTrace *trace;
    char name[MAX_NAME_LENGTH + 1]; /* a name that fills it is too long to be wanted */
} TreeWalk;

/* Appends a key to the first `size` bytes of the name, and returns the new size. A key that is not
 * a text makes the name too long, so that nothing under it is wanted. */
static size_t extend_name(TreeWalk *walk, size_t size, Text part, size_t depth)
{
    if (!part.data)
        return sizeof walk->name;
    if (depth > 1 && size < sizeof walk->name)
        walk->name[size++] = '.';
    size_t room = sizeof walk->name - size, taken = part.size < room ? part.size : room;
    if (taken > 0)
        memcpy(walk->name + size, part.data, taken);
    return size + taken;
}

static void trace_value(ShapeTrace *trace, size_t slot, Value value)
{
    if (!value_is_number(value))
        trace->has_only_numbers &= slot == NO_NAME || value.kind == VALUE_NOTHING;
    else if (trace->count < MAX_TRACED)
        trace->slots[trace->count++] = slot;
    else
        trace->has_only_numbers = false;
}

static bool read_children(TreeWalk *walk, const void *node, Value value, size_t name_size,
                          size_t depth);

static bool read_node(TreeWalk *walk, const void *node, size_t name_size, size_t depth)
{
    Decoder *decoder = walk->decoder;
    Value value = walk->tree->value(node);
    Text name = {walk->name, name_size};
    bool has_children = value.kind == VALUE_MAP || value.kind == VALUE_ARRAY;
    size_t slot = name_size > MAX_NAME_LENGTH ? NO_NAME
                  : has_children              ? names_find(decoder_fields(decoder), name)
                                              : decoder_slot(decoder, name);
    if (slot == NO_NAME && !has_children && decoder_replaces_parent(decoder, name, depth, value) &&
        walk->trace)
        walk->trace->has_only_numbers = false;
    if (slot != NO_NAME && !decoder_claim(decoder, slot, depth))
        slot = NO_NAME;
    if (walk->trace)
        trace_value(walk->trace, slot, value);
    return (slot == NO_NAME || decoder_set(decoder, slot, value)) &&
           (!has_children || depth == MAX_NESTING ||
            read_children(walk, node, value, name_size, depth + 1));
}

static bool read_children(TreeWalk *walk, const void *node, Value value, size_t name_size,
                          size_t depth)
{
    const Names *columns = &decoder_encoding(walk->decoder)->columns;
    void *cursor = NULL;
    for (size_t index = 0; index < value.count; index++) {
        Text key = {"", 0};
        NumberText index_text;
        const void *child = walk->tree->child(node, index, &cursor, &key);
        if (value.kind == VALUE_ARRAY && depth == 1 && index < columns->count)
            key = text_of(columns->items[index]);
        else if (value.kind == VALUE_ARRAY)
            key = (Text){index_text.text,
                         (size_t)snprintf(index_text.text, sizeof index_text.text, "%zu", index)};
        if (!read_node(walk, child, extend_name(walk, name_size, key, depth), depth))
            return false;
    }
    return true;
}

static bool read_sample(TreeWalk *walk, const void *node)
{
    Decoder *decoder = walk->decoder;
    Value value = walk->tree->value(node);
    size_t columns = decoder_encoding(decoder)->columns.count;
    if (value_is_number(value) || value.kind == VALUE_TEXT)
        return read_node(walk, node, extend_name(walk, 0, text_of("value"), 0), 0);
    if (value.kind == VALUE_MAP ||
        (value.kind == VALUE_ARRAY &&
         (decoder_discovers(decoder) || (columns > 0 && value.count == columns))))
        return read_children(walk, node, value, 0, 1);
    if (value.kind != VALUE_ARRAY)
        decoder_reject(decoder, REJECT_TYPE, "it is not a map, a row or a batch of them");
    else if (columns == 0)
        decoder_reject(decoder, REJECT_TYPE, "it is a row of %zu values; name them with `columns`",
                       value.count);
    else
        decoder_reject(decoder, value.count < columns ? REJECT_SHORT : REJECT_TYPE,
                       "it is a row of %zu values, but `columns` names %zu", value.count, columns);
    return false;
}

bool shape_is_batch(const Decoder *decoder, ValueKind first)
{
    bool may_be_row = decoder_discovers(decoder) || decoder_encoding(decoder)->columns.count > 0;
    return first == VALUE_MAP || first == VALUE_ARRAY || (first == VALUE_NOTHING && !may_be_row);
}

void shape_read(Decoder *decoder, const TreeReader *tree, const void *node, ShapeTrace *trace)
{
    TreeWalk walk = {.decoder = decoder, .tree = tree, .trace = trace};
    if (trace) {
        trace->count = 0;
        trace->has_only_numbers = true;
    }
    decoder_begin(decoder);
    if (read_sample(&walk, node))
        decoder_finish(decoder);
    else if (trace)
        trace->has_only_numbers = false;
}
