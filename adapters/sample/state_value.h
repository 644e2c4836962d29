/* A state is a named value of a signal, such as RUN. It is stored as a NaN whose payload is a
 * serial number in a table of names, so that a row stays an array of doubles.
 *
 * All threads share that table, behind a lock. A name stays in it for as long as anyone holds its
 * state, and has one serial number during that time. Each holder limits how many states it holds,
 * so no holder can use up another's room. Rows do not hold their states. A state that has lost its
 * last holder has expired: it has no name, and equals no later state. Serial numbers mean nothing
 * to another process. */
#ifndef SKORO_SAMPLE_STATE_VALUE_H
#define SKORO_SAMPLE_STATE_VALUE_H

#include "adapters/base/text.h"

enum {
    MAX_STATES = 1 << 16, /* that state_intern accepts */
    MAX_STATE_LENGTH = 255
};

#define STATE_BITS UINT64_C(0x7FF857A7E0000000)
#define STATE_SERIALS (UINT64_C(1) << 40)

static inline uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double value_of_bits(uint64_t bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline bool is_state(double value)
{
    return bits_of(value) - STATE_BITS < STATE_SERIALS;
}

/* Whether the values are equal numbers, or the same state. */
static inline bool values_are_equal(double a, double b)
{
    return a == b || (is_state(a) && bits_of(a) == bits_of(b));
}

/* Gets the state with this name, and holds it until state_release. Fails if the name is empty, too
 * long or not printable. */
bool state_acquire(Text name, double *state);

/* The same, but holds the state for as long as the process runs. This is for the names in configs,
 * files and models. It also fails for a further name after MAX_STATES. */
bool state_intern(Text name, double *state);

/* Holds a state once more, or fails if it has expired. Both do nothing for any other value. */
bool state_retain(double value);
void state_release(double value);

/* Empty if the state has expired. A name from state_intern stays valid. Any other is valid until
 * this thread's next call. */
const char *state_name(double state);

#endif
