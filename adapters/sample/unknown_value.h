/* An unknown value stands for an output that a model could not compute. It is a NaN whose payload
 * leads to the reason, so it travels in a row like any value, and the check can report the reason
 * at that row.
 *
 * All threads share one table of reasons, behind a lock. After MAX_UNKNOWNS newer reasons, an old
 * value leads to one of those instead of its own. */
#ifndef SKORO_SAMPLE_UNKNOWN_VALUE_H
#define SKORO_SAMPLE_UNKNOWN_VALUE_H

#include "state_value.h"

typedef enum {
    UNKNOWN_INPUT,  /* an input of the model was not known */
    UNKNOWN_HALTED, /* the model has stopped for the rest of this run, or never started */
} UnknownKind;

enum { MAX_UNKNOWNS = 1 << 12 };

#define UNKNOWN_BITS UINT64_C(0x7FF8D0BB70000000)

static inline bool is_unknown(double value)
{
    return bits_of(value) - UNKNOWN_BITS < UINT64_C(2) * MAX_UNKNOWNS;
}

static inline UnknownKind unknown_kind(double unknown)
{
    return bits_of(unknown) - UNKNOWN_BITS < MAX_UNKNOWNS ? UNKNOWN_INPUT : UNKNOWN_HALTED;
}

/* Stores the reason, and returns an unknown value that refers to it. */
PRINTF_LIKE(2, 3) double unknown_because(UnknownKind kind, const char *format, ...);
Problem unknown_reason(double unknown);

#endif
