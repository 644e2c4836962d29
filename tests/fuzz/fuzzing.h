/* Support for the libFuzzer targets. Each fuzz_*.c file feeds its input to one parser, and aborts
 * through `require` if a property does not hold. `./run fuzz` runs them all. */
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

/* Sends messages through a monitor's streams and checks, without a socket. The input's first byte
 * picks the streams' config from `keys`. Lines of "--" divide the rest into messages, which go to
 * the two sides in turn. */
void fuzz_messages(const char *const *keys, size_t count, const uint8_t *data, size_t size);

/* Reads every readable channel of a file with this content. It requires that names are printable
 * and that time never goes back. */
void fuzz_recording(const uint8_t *data, size_t size);

#endif
