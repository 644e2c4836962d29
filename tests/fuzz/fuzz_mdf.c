/* Fuzzes the MDF reader. The input's first eight bytes are replaced with a valid file identifier,
 * so that no attempt is wasted on another format. */
#include "adapters/base/buffer.h"
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char IDENTIFIERS[2][9] = {"MDF     ", "UnFinMF "};
    if (size < 8)
        return 0;
    Buffer file = {0};
    buffer_add_text(&file, IDENTIFIERS[data[0] == 'U']);
    buffer_add(&file, data + 8, size - 8);
    fuzz_recording((const uint8_t *)file.data, file.size);
    buffer_free(&file);
    return 0;
}
