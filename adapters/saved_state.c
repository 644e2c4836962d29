#include "saved_state.h"

#include "adapters/base/json.h"
#include "adapters/codec/msgpack_io.h"
#include "adapters/codec/msgpack_scan.h"
#include "adapters/sample/sample.h"

/* Reads the next value. If that is not a number, marks the state as damaged and returns false. */
static bool take_number(SavedState *saved, Value *value)
{
    size_t size = saved->is_damaged ? 0 : msgpack_scan_number(saved->unread, value);
    saved->unread = text_after(saved->unread, size);
    saved->is_damaged = size == 0;
    return size > 0;
}

/* Each serialize_ function writes its value or reads it, according to the direction of `saved`. */
static void serialize_integer(SavedState *saved, int64_t *integer)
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

static void serialize_count(SavedState *saved, uint64_t *count)
{
    int64_t integer = (int64_t)*count;
    serialize_integer(saved, &integer);
    *count = (uint64_t)integer;
}

static size_t serialize_index(SavedState *saved, size_t index, size_t limit)
{
    uint64_t count = index;
    serialize_count(saved, &count);
    saved->is_damaged |= count >= limit;
    return saved->is_damaged ? index : (size_t)count;
}

static void serialize_flag(SavedState *saved, bool *flag)
{
    *flag = serialize_index(saved, *flag, 2);
}

static void serialize_real(SavedState *saved, double *real)
{
    Value value;
    /* Zero takes one byte as an integer, and nine as a double. */
    if (saved->written && *real == 0) {
        serialize_integer(saved, &(int64_t){0});
    } else if (saved->written) {
        msgpack_packer packer = msgpack_packer_for(saved->written);
        msgpack_pack_double(&packer, *real);
    } else if (take_number(saved, &value)) {
        *real = value.kind == VALUE_INTEGER ? (double)value.integer
                : value.kind == VALUE_REAL  ? without_nan_payload(value.real)
                                            : NAN;
    }
}

static void serialize_moment(SavedState *saved, double *moment)
{
    double age = saved->now - *moment;
    serialize_real(saved, &age);
    if (saved_state_is_read(saved))
        *moment = saved->now - age;
}

static void serialize_text(SavedState *saved, Text *text)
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

static void serialize_value(SavedState *saved, double *value)
{
    bool has_name = is_state(*value);
    serialize_flag(saved, &has_name);
    if (!has_name) {
        serialize_real(saved, value);
        return;
    }
    Text name = text_of(saved->written ? state_name(*value) : "");
    serialize_text(saved, &name);
    if (saved_state_is_read(saved) && !state_intern(name, value))
        *value = NAN;
}

static void serialize_label(SavedState *saved, RunLabel *label)
{
    Text text = text_of(label->text);
    serialize_text(saved, &text);
    if (saved_state_is_read(saved) && !saved->is_damaged && !run_label_from_text(text, label))
        *label = (RunLabel){0};
    serialize_flag(saved, &label->is_number);
}

static void serialize_names(SavedState *saved, Names *names)
{
    size_t count = serialize_index(saved, names->count, SIZE_MAX);
    if (saved_state_is_read(saved))
        names_free(names);
    for (size_t k = 0; k < count && !saved->is_damaged; k++) {
        Text name = text_of(saved->written ? names->items[k] : "");
        serialize_text(saved, &name);
        if (saved_state_is_read(saved))
            names_add(names, name);
    }
}

static void serialize_json(SavedState *saved, json_t **json)
{
    Buffer written = {0};
    if (saved->written)
        json_write(*json, &written);
    Text text = {buffer_text(&written), written.size};
    serialize_text(saved, &text);
    json_t *read = saved_state_is_read(saved) ? json_loadb(text.data, text.size, 0, NULL) : NULL;
    buffer_free(&written);
    if (saved->written)
        return;
    saved->is_damaged |= !read || json_typeof(read) != json_typeof(*json);
    json_decref(saved->is_damaged ? read : *json);
    *json = saved->is_damaged ? *json : read;
}

static void serialize_index_field(SavedState *saved, const SavedField *field, void *member)
{
    if (field->size == sizeof(size_t))
        *(size_t *)member = serialize_index(saved, *(size_t *)member, field->limit);
    else
        *(unsigned *)member = (unsigned)serialize_index(saved, *(unsigned *)member, field->limit);
}

static void serialize_field(SavedState *saved, const SavedField *field, void *member)
{
    switch (field->kind) {
    case SAVED_AS_FLAG:
        serialize_flag(saved, member);
        break;
    case SAVED_AS_INTEGER:
        serialize_integer(saved, member);
        break;
    case SAVED_AS_COUNT:
        serialize_count(saved, member);
        break;
    case SAVED_AS_REAL:
        serialize_real(saved, member);
        break;
    case SAVED_AS_MOMENT:
        serialize_moment(saved, member);
        break;
    case SAVED_AS_TEXT:
        serialize_text(saved, member);
        break;
    case SAVED_AS_LABEL:
        serialize_label(saved, member);
        break;
    case SAVED_AS_NAMES:
        serialize_names(saved, member);
        break;
    case SAVED_AS_JSON:
        serialize_json(saved, member);
        break;
    case SAVED_AS_INDEX:
        serialize_index_field(saved, field, member);
        break;
    case SAVED_AS_STRUCT:
        saved_state_fields(saved, field->fields, member);
        break;
    case SAVED_AS_END:
        break;
    }
}

bool saved_state_fields(SavedState *saved, const SavedField *fields, void *object)
{
    for (const SavedField *field = fields; field->kind != SAVED_AS_END; field++)
        serialize_field(saved, field, (char *)object + field->offset);
    return saved_state_is_read(saved);
}

void saved_state_array(SavedState *saved, const SavedField *fields, void *objects, size_t count,
                       size_t size)
{
    for (size_t k = 0; k < count; k++)
        saved_state_fields(saved, fields, (char *)objects + k * size);
}

void saved_state_values(SavedState *saved, double *values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        serialize_value(saved, &values[k]);
}
