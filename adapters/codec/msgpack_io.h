/* Connects msgpack-c to Buffer and to jansson. Events are built as JSON and converted here when
 * they are published as msgpack, and saved state uses the packer. */
#ifndef SKORO_MSGPACK_IO_H
#define SKORO_MSGPACK_IO_H

#include <jansson.h>
#include <msgpack.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

/* Returns a packer that appends to the buffer, and needs no release. */
msgpack_packer msgpack_packer_for(Buffer *buffer);
void msgpack_pack_text(msgpack_packer *packer, const char *text);

void msgpack_add_json(Buffer *buffer, json_t *json);

/* Returns null unless the bytes are exactly one object. A value that JSON cannot hold becomes a
 * JSON null, and an entry whose key is not a string is dropped. */
json_t *msgpack_to_json(Text bytes);

#endif
