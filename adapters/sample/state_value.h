/* A state is a named value of a signal, such as RUN. It is stored as a NaN whose payload is an
 * index into a table of names, so that a row stays an array of doubles.
 *
 * All threads share that table, behind a lock, and it never shrinks. The indexes depend on the
 * order in which names were first seen, so they mean nothing to another process. */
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

/* Whether the values are equal numbers, or the same state. */
static inline bool values_are_equal(double a, double b)
{
    return a == b || (is_state(a) && bits_of(a) == bits_of(b));
}

/* Looks up the state with this name, and adds it if it is new. Fails if the name is empty, too long
 * or not printable, or if the table is full. */
bool state_intern(Text name, double *state);

/* The name stays valid as long as the process runs. */
const char *state_name(double state);

#endif
