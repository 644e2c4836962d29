#include "adapters/base/buffer.h"
#include "fuzzing.h"

/* The mark is put back, so that no run is spent on another format. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char MARKS[2][9] = {"MDF     ", "UnFinMF "};
    if (size < 8)
        return 0;
    Buffer file = {0};
    buffer_add_text(&file, MARKS[data[0] == 'U']);
    buffer_add(&file, data + 8, size - 8);
    fuzz_recording((const uint8_t *)file.data, file.size);
    buffer_free(&file);
    return 0;
}
