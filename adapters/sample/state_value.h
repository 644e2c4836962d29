/* A state, such as RUN, as a value: a NaN of its own kind, so that a row is still just doubles.
 * All threads share one table of the names. */
#ifndef SKORO_SAMPLE_STATE_VALUE_H
#define SKORO_SAMPLE_STATE_VALUE_H

#include "adapters/base/text.h"

enum { MAX_STATES = 1 << 16, MAX_STATE_LENGTH = 255 };

#define STATE_BITS UINT64_C(0x7FF857A7E0000000)

static inline uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline bool is_state(double value)
{
    return bits_of(value) - STATE_BITS < MAX_STATES;
}

/* Two numbers, or two states. */
static inline bool values_are_equal(double a, double b)
{
    return a == b || (is_state(a) && bits_of(a) == bits_of(b));
}

/* Equal names give equal bits. False if the name is not short and printable, or the table is full.
 */
bool state_named(Text name, double *state);

/* It lasts as long as the process. */
const char *state_name(double state);

#endif
