/* The messages of the live sections: msgpack maps with a timestamp and eight sine waves. One period
 * is encoded in advance, so that the sender is never the bottleneck. */
#ifndef SKORO_BENCH_MESSAGES_H
#define SKORO_BENCH_MESSAGES_H

#include <stdbool.h>
#include <stddef.h>

enum { MESSAGE_BYTES = 108 };

/* The config of one check on all eight signals, with further keys. */
#define CHECK_WITH(keys)                                                                           \
    "checks: [{name: all, signals: {s0: 1, s1: 1, s2: 1, s3: 1, s4: 1, s5: 1, s6: 1, s7: "         \
    "1}, " keys "}]\n"

/* Encodes the period. The system gets this lag and some noise. */
void prepare_messages(double lag_in_samples);

/* Writes sample number `row` of a side. If `is_faulty`, its first signal is far outside the
 * tolerance. */
void write_message(char message[MESSAGE_BYTES], size_t side, size_t row, double rate,
                   bool is_faulty);

#endif
