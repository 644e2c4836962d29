/* One cycle of waves as msgpack maps, made in advance so that a sender is as fast as can be. */
#ifndef SKORO_BENCH_MESSAGES_H
#define SKORO_BENCH_MESSAGES_H

#include <stdbool.h>
#include <stddef.h>

enum { MESSAGE_BYTES = 108 };

#define CHECK_WITH(keys)                                                                           \
    "checks: [{name: all, signals: {s0: 1, s1: 1, s2: 1, s3: 1, s4: 1, s5: 1, s6: 1, s7: "         \
    "1}, " keys "}]\n"

/* The system is late and noisy. */
void prepare_messages(double lag_in_samples);

void write_message(char message[MESSAGE_BYTES], size_t side, size_t row, double rate,
                   bool is_faulty);

#endif
