/* Fuzzes the CSV reader, which gets any file that no other format recognises. */
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_recording(data, size);
    return 0;
}
