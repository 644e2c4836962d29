/* The bridges between msgpack-c and this program's own types. */
#ifndef SKORO_MSGPACK_IO_H
#define SKORO_MSGPACK_IO_H

#include <jansson.h>
#include <msgpack.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

msgpack_packer msgpack_packer_for(Buffer *buffer);
void msgpack_pack_text(msgpack_packer *packer, const char *text);

void msgpack_add_json(Buffer *buffer, json_t *json);

/* Null unless the bytes are exactly one object. What JSON cannot hold becomes null. */
json_t *msgpack_to_json(Text bytes);

#endif
