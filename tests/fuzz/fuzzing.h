#ifndef SKORO_FUZZING_H
#define SKORO_FUZZING_H

#include <stdint.h>
#include <stdlib.h>

#include "adapters/base/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* Sends messages to a monitor's streams and checks, with no socket. Lines of "--" divide the input
 * into messages, which go to the two sides in turn. Its first byte picks one of `keys`. */
void fuzz_messages(const char *const *keys, size_t count, const uint8_t *data, size_t size);

/* Reads every channel of a file. Whatever it holds, times never go back and names are printable. */
void fuzz_recording(const uint8_t *data, size_t size);

#endif
