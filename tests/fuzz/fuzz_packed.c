/* Fuzzes the codecs for packed binary records and GNU Radio, and the checks that receive their
 * samples. */
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const KEYS[] = {
        "format: packed, layout: [{name: t, type: u8}, {name: a, type: i8}, {name: b, type: i8, "
        "scale: 3}]",
        "format: packed, header: 1, layout: [{name: t, type: f64}, {name: a, type: f64}, {name: b, "
        "type: f32}]",
        "format: packed, byte_order: big, time: {counter: t, period: 1}, seq: t, layout: [{name: "
        "t, type: i16}, {name: a, type: u64}, {name: b, type: i32, offset: 1}]",
        "format: gnuradio, time: {counter: offset, period: 1}, seq: offset, layout: [{name: a, "
        "type: i8}, {name: b, type: i8}]"};
    fuzz_messages(KEYS, sizeof KEYS / sizeof *KEYS, data, size);
    return 0;
}
