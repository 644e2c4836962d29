#include "messages.h"

#include <math.h>
#include <string.h>

#include "adapters/base/bytes.h"
#include "support/random.h"

enum { SIGNALS = 8, FIELD_BYTES = 12, TIMESTAMP_AT = 4, FIRST_FIELD_AT = 12, CYCLE = 2000 };

_Static_assert(MESSAGE_BYTES == FIRST_FIELD_AT + SIGNALS * FIELD_BYTES,
               "a timestamp and the signals");

static const double FAULT = 1000;

static char messages[2][CYCLE][MESSAGE_BYTES];

static void put_double(char *at, double value)
{
    bytes_store(at, sizeof value, true, float_as_bits(value, sizeof value));
}

static char *field_of(char *message, size_t signal)
{
    return message + FIRST_FIELD_AT + signal * FIELD_BYTES;
}

void prepare_messages(double lag_in_samples)
{
    Random random = {1};
    for (size_t k = 0; k < 2 * (size_t)CYCLE; k++) {
        size_t side = k / CYCLE, row = k % CYCLE;
        char *message = messages[side][row];
        memcpy(message, (char[]){(char)0x89, (char)0xA1, 't', (char)0xCB}, TIMESTAMP_AT);
        for (size_t signal = 0; signal < SIGNALS; signal++) {
            double phase =
                2 * M_PI * ((double)row - (double)side * lag_in_samples) / CYCLE + (double)signal;
            memcpy(field_of(message, signal),
                   (char[]){(char)0xA2, 's', (char)('0' + signal), (char)0xCB}, 4);
            put_double(field_of(message, signal) + 4,
                       10 * sin(phase) + (double)side * random_between(&random, -0.3, 0.3));
        }
    }
}

void write_message(char message[MESSAGE_BYTES], size_t side, size_t row, double rate,
                   bool is_faulty)
{
    memcpy(message, messages[side][row % CYCLE], MESSAGE_BYTES);
    put_double(message + TIMESTAMP_AT, (double)row / rate);
    if (is_faulty)
        put_double(field_of(message, 0) + 4, FAULT);
}
