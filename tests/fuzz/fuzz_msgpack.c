/* Fuzzes the MessagePack codec with each kind of timestamp, and the checks that receive its
 * samples. */
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const KEYS[] = {"columns: [t, a, b]", "time_unit: ns, time_origin: first",
                                       "time: {seconds: t, nanoseconds: n}",
                                       "time: {counter: t, period: 1ms}"};
    fuzz_messages(KEYS, sizeof KEYS / sizeof *KEYS, data, size);
    return 0;
}
