#include "saved_state.h"

#include "adapters/codec/msgpack_io.h"
#include "adapters/codec/msgpack_scan.h"
#include "adapters/sample/sample.h"

/* False, and the memo damaged, unless the next value is a number. */
static bool take_number(Memo *memo, Value *value)
{
    size_t size = memo->is_damaged ? 0 : msgpack_scan_number(memo->unread, value);
    memo->unread = text_after(memo->unread, size);
    memo->is_damaged = size == 0;
    return size > 0;
}

void memo_integer(Memo *memo, int64_t *integer)
{
    Value value;
    if (memo->written) {
        msgpack_packer packer = msgpack_packer_for(memo->written);
        msgpack_pack_int64(&packer, *integer);
    } else if (take_number(memo, &value)) {
        memo->is_damaged = value.kind != VALUE_INTEGER;
        *integer = memo->is_damaged ? *integer : value.integer;
    }
}

void memo_count(Memo *memo, uint64_t *count)
{
    int64_t integer = (int64_t)*count;
    memo_integer(memo, &integer);
    *count = (uint64_t)integer;
}

size_t memo_index(Memo *memo, size_t index, size_t limit)
{
    uint64_t count = index;
    memo_count(memo, &count);
    memo->is_damaged |= count >= limit;
    return memo->is_damaged ? index : (size_t)count;
}

void memo_flag(Memo *memo, bool *flag)
{
    *flag = memo_index(memo, *flag, 2);
}

void memo_real(Memo *memo, double *real)
{
    Value value;
    if (memo->written && *real == 0) {
        memo_integer(memo, &(int64_t){0});
    } else if (memo->written) {
        msgpack_packer packer = msgpack_packer_for(memo->written);
        msgpack_pack_double(&packer, *real);
    } else if (take_number(memo, &value)) {
        *real = value.kind == VALUE_INTEGER ? (double)value.integer
                : value.kind == VALUE_REAL  ? stored_number(value.real)
                                            : NAN;
    }
}

void memo_moment(Memo *memo, double *moment)
{
    double age = memo->now - *moment;
    memo_real(memo, &age);
    if (memo_is_read(memo))
        *moment = memo->now - age;
}

void memo_text(Memo *memo, Text *text)
{
    if (memo->written) {
        msgpack_packer packer = msgpack_packer_for(memo->written);
        msgpack_pack_bin_with_body(&packer, text->size > 0 ? text->data : "", text->size);
        return;
    }
    msgpack_unpacked next;
    msgpack_unpacked_init(&next);
    size_t size = 0;
    memo->is_damaged = memo->is_damaged || msgpack_scan_object(memo->unread, NULL, NULL) == 0 ||
                       msgpack_unpack_next(&next, memo->unread.data, memo->unread.size, &size) !=
                           MSGPACK_UNPACK_SUCCESS ||
                       next.data.type != MSGPACK_OBJECT_BIN;
    if (!memo->is_damaged) {
        *text = (Text){next.data.via.bin.ptr, next.data.via.bin.size};
        memo->unread = text_after(memo->unread, size);
    }
    msgpack_unpacked_destroy(&next);
}

void memo_value(Memo *memo, double *value)
{
    bool has_name = is_state(*value);
    memo_flag(memo, &has_name);
    if (!has_name) {
        memo_real(memo, value);
        return;
    }
    Text name = text_of(memo->written ? state_name(*value) : "");
    memo_text(memo, &name);
    if (memo_is_read(memo) && !state_named(name, value))
        *value = NAN;
}

void memo_label(Memo *memo, RunLabel *label)
{
    Text text = text_of(label->text);
    memo_text(memo, &text);
    if (memo_is_read(memo) && !memo->is_damaged && !run_label_from_text(text, label))
        *label = (RunLabel){0};
    memo_flag(memo, &label->is_number);
}

void memo_names(Memo *memo, Names *names)
{
    size_t count = memo_index(memo, names->count, SIZE_MAX);
    if (memo_is_read(memo))
        names_free(names);
    for (size_t k = 0; k < count && !memo->is_damaged; k++) {
        Text name = text_of(memo->written ? names->items[k] : "");
        memo_text(memo, &name);
        if (memo_is_read(memo))
            names_add(names, name);
    }
}

void memo_json(Memo *memo, json_t **json)
{
    Buffer written = {0};
    if (memo->written)
        json_write(*json, &written);
    Text text = {buffer_text(&written), written.size};
    memo_text(memo, &text);
    json_t *read = memo_is_read(memo) ? json_loadb(text.data, text.size, 0, NULL) : NULL;
    buffer_free(&written);
    if (memo->written)
        return;
    memo->is_damaged |= !read || json_typeof(read) != json_typeof(*json);
    json_decref(memo->is_damaged ? read : *json);
    *json = memo->is_damaged ? *json : read;
}
