#include "saved_state.h"

#include "adapters/codec/msgpack_io.h"
#include "adapters/codec/msgpack_scan.h"
#include "adapters/sample/sample.h"

/* False, and the memo damaged, unless the next value is a number. */
static bool take_number(SavedState *saved, Value *value)
{
    size_t size = saved->is_damaged ? 0 : msgpack_scan_number(saved->unread, value);
    saved->unread = text_after(saved->unread, size);
    saved->is_damaged = size == 0;
    return size > 0;
}

void memo_integer(SavedState *saved, int64_t *integer)
{
    Value value;
    if (saved->written) {
        msgpack_packer packer = msgpack_packer_for(saved->written);
        msgpack_pack_int64(&packer, *integer);
    } else if (take_number(saved, &value)) {
        saved->is_damaged = value.kind != VALUE_INTEGER;
        *integer = saved->is_damaged ? *integer : value.integer;
    }
}

void memo_count(SavedState *saved, uint64_t *count)
{
    int64_t integer = (int64_t)*count;
    memo_integer(saved, &integer);
    *count = (uint64_t)integer;
}

size_t memo_index(SavedState *saved, size_t index, size_t limit)
{
    uint64_t count = index;
    memo_count(saved, &count);
    saved->is_damaged |= count >= limit;
    return saved->is_damaged ? index : (size_t)count;
}

void memo_flag(SavedState *saved, bool *flag)
{
    *flag = memo_index(saved, *flag, 2);
}

void memo_real(SavedState *saved, double *real)
{
    Value value;
    if (saved->written && *real == 0) {
        memo_integer(saved, &(int64_t){0});
    } else if (saved->written) {
        msgpack_packer packer = msgpack_packer_for(saved->written);
        msgpack_pack_double(&packer, *real);
    } else if (take_number(saved, &value)) {
        *real = value.kind == VALUE_INTEGER ? (double)value.integer
                : value.kind == VALUE_REAL  ? stored_number(value.real)
                                            : NAN;
    }
}

void memo_moment(SavedState *saved, double *moment)
{
    double age = saved->now - *moment;
    memo_real(saved, &age);
    if (saved_state_is_read(saved))
        *moment = saved->now - age;
}

void memo_text(SavedState *saved, Text *text)
{
    if (saved->written) {
        msgpack_packer packer = msgpack_packer_for(saved->written);
        msgpack_pack_bin_with_body(&packer, text->size > 0 ? text->data : "", text->size);
        return;
    }
    msgpack_unpacked next;
    msgpack_unpacked_init(&next);
    size_t size = 0;
    saved->is_damaged = saved->is_damaged || msgpack_scan_object(saved->unread, NULL, NULL) == 0 ||
                        msgpack_unpack_next(&next, saved->unread.data, saved->unread.size, &size) !=
                            MSGPACK_UNPACK_SUCCESS ||
                        next.data.type != MSGPACK_OBJECT_BIN;
    if (!saved->is_damaged) {
        *text = (Text){next.data.via.bin.ptr, next.data.via.bin.size};
        saved->unread = text_after(saved->unread, size);
    }
    msgpack_unpacked_destroy(&next);
}

void memo_value(SavedState *saved, double *value)
{
    bool has_name = is_state(*value);
    memo_flag(saved, &has_name);
    if (!has_name) {
        memo_real(saved, value);
        return;
    }
    Text name = text_of(saved->written ? state_name(*value) : "");
    memo_text(saved, &name);
    if (saved_state_is_read(saved) && !state_named(name, value))
        *value = NAN;
}

void memo_label(SavedState *saved, RunLabel *label)
{
    Text text = text_of(label->text);
    memo_text(saved, &text);
    if (saved_state_is_read(saved) && !saved->is_damaged && !run_label_from_text(text, label))
        *label = (RunLabel){0};
    memo_flag(saved, &label->is_number);
}

void memo_names(SavedState *saved, Names *names)
{
    size_t count = memo_index(saved, names->count, SIZE_MAX);
    if (saved_state_is_read(saved))
        names_free(names);
    for (size_t k = 0; k < count && !saved->is_damaged; k++) {
        Text name = text_of(saved->written ? names->items[k] : "");
        memo_text(saved, &name);
        if (saved_state_is_read(saved))
            names_add(names, name);
    }
}

void memo_json(SavedState *saved, json_t **json)
{
    Buffer written = {0};
    if (saved->written)
        json_write(*json, &written);
    Text text = {buffer_text(&written), written.size};
    memo_text(saved, &text);
    json_t *read = saved_state_is_read(saved) ? json_loadb(text.data, text.size, 0, NULL) : NULL;
    buffer_free(&written);
    if (saved->written)
        return;
    saved->is_damaged |= !read || json_typeof(read) != json_typeof(*json);
    json_decref(saved->is_damaged ? read : *json);
    *json = saved->is_damaged ? *json : read;
}
