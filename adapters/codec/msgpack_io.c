#include "msgpack_io.h"

#include "msgpack_scan.h"

static int append(void *buffer, const char *bytes, size_t size)
{
    buffer_add(buffer, bytes, size);
    return 0;
}

msgpack_packer msgpack_packer_for(Buffer *buffer)
{
    msgpack_packer packer;
    msgpack_packer_init(&packer, buffer, append);
    return packer;
}

void msgpack_pack_text(msgpack_packer *packer, const char *text)
{
    msgpack_pack_str_with_body(packer, text, strlen(text));
}

void msgpack_add_json(Buffer *buffer, json_t *json)
{
    msgpack_packer packer = msgpack_packer_for(buffer);
    switch (json_typeof(json)) {
    case JSON_OBJECT:
        msgpack_pack_map(&packer, json_object_size(json));
        for (void *entry = json_object_iter(json); entry;
             entry = json_object_iter_next(json, entry)) {
            msgpack_pack_text(&packer, json_object_iter_key(entry));
            msgpack_add_json(buffer, json_object_iter_value(entry));
        }
        break;
    case JSON_ARRAY:
        msgpack_pack_array(&packer, json_array_size(json));
        for (size_t k = 0; k < json_array_size(json); k++)
            msgpack_add_json(buffer, json_array_get(json, k));
        break;
    case JSON_STRING:
        msgpack_pack_text(&packer, json_string_value(json));
        break;
    case JSON_INTEGER:
        msgpack_pack_int64(&packer, json_integer_value(json));
        break;
    case JSON_REAL:
        msgpack_pack_double(&packer, json_real_value(json));
        break;
    case JSON_TRUE:
        msgpack_pack_true(&packer);
        break;
    case JSON_FALSE:
        msgpack_pack_false(&packer);
        break;
    case JSON_NULL:
        msgpack_pack_nil(&packer);
        break;
    }
}

static json_t *json_of(const msgpack_object *object)
{
    const msgpack_object_union *via = &object->via;
    json_t *json = NULL;
    switch (object->type) {
    case MSGPACK_OBJECT_MAP:
        json = json_object();
        for (const msgpack_object_kv *entry = via->map.ptr;
             entry && entry < via->map.ptr + via->map.size; entry++) {
            if (entry->key.type == MSGPACK_OBJECT_STR)
                json_object_setn_new(json, entry->key.via.str.ptr, entry->key.via.str.size,
                                     json_of(&entry->val));
        }
        break;
    case MSGPACK_OBJECT_ARRAY:
        json = json_array();
        for (size_t k = 0; k < via->array.size; k++)
            json_array_append_new(json, json_of(&via->array.ptr[k]));
        break;
    case MSGPACK_OBJECT_STR:
        json = json_stringn(via->str.ptr, via->str.size);
        break;
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        json = json_integer(via->i64);
        break;
    case MSGPACK_OBJECT_FLOAT32:
    case MSGPACK_OBJECT_FLOAT64:
        json = json_real(via->f64);
        break;
    case MSGPACK_OBJECT_BOOLEAN:
        json = json_boolean(via->boolean);
        break;
    default:
        break;
    }
    return json ? json : json_null();
}

json_t *msgpack_to_json(Text bytes)
{
    if (bytes.size == 0 || msgpack_scan_object(bytes, NULL, NULL) != bytes.size)
        return NULL;
    msgpack_unpacked unpacked;
    msgpack_unpacked_init(&unpacked);
    bool is_unpacked =
        msgpack_unpack_next(&unpacked, bytes.data, bytes.size, NULL) == MSGPACK_UNPACK_SUCCESS;
    json_t *json = is_unpacked ? json_of(&unpacked.data) : NULL;
    msgpack_unpacked_destroy(&unpacked);
    return json;
}
