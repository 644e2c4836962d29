/* Fuzzes the framing check, the only part of reading a MAT file in which skoro parses the bytes
 * itself. matio does the rest, in a process of its own. */
#include <sys/mman.h>
#include <unistd.h>

#include "adapters/recording/mat/framing.h"
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    MatFile file = {"fuzzed", memfd_create("recording", 0), size, 1 << 20,
                    mat_version((Text){(const char *)data, size})};
    require(file.descriptor >= 0 && write(file.descriptor, data, size) == (ssize_t)size);
    Names objects = {0};
    Problem problem = {""};
    require(framing_check(&file, &objects, &problem) || text_is_printable(text_of(problem.text)));
    for (size_t k = 0; k < objects.count; k++)
        require(text_is_printable(text_of(objects.items[k])));
    names_free(&objects);
    close(file.descriptor);
    return 0;
}
