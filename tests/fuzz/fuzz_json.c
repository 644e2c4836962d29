/* Fuzzes the JSON codec, and the checks that receive its samples. */
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const KEYS[] = {
        "format: json, columns: [t, a, b]",
        "format: json, rename: {a: m.0, b: m.1.x}, time_offset: 1e9"};
    fuzz_messages(KEYS, sizeof KEYS / sizeof *KEYS, data, size);
    return 0;
}
