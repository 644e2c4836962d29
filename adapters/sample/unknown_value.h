/* An unknown value stands for an output that a model could not compute. It is a NaN whose payload
 * leads to the reason, so it travels in a row like any value, and the check can report the reason
 * at that row.
 *
 * All threads share one table of reasons, behind a lock. It keeps the last MAX_UNKNOWNS. An older
 * value gets a general reason, and never one that belongs to another value. */
#ifndef SKORO_SAMPLE_UNKNOWN_VALUE_H
#define SKORO_SAMPLE_UNKNOWN_VALUE_H

#include "state_value.h"

typedef enum {
    UNKNOWN_INPUT,  /* an input of the model was not known */
    UNKNOWN_HALTED, /* the model has stopped for the rest of this run, or never started */
} UnknownKind;

enum { MAX_UNKNOWNS = 1 << 12 };

#define UNKNOWN_BITS UINT64_C(0x7FF8D0BB70000000)
#define UNKNOWN_SERIALS (UINT64_C(1) << 40)

static inline bool is_unknown(double value)
{
    return bits_of(value) - UNKNOWN_BITS < 2 * UNKNOWN_SERIALS;
}

static inline UnknownKind unknown_kind(double unknown)
{
    return bits_of(unknown) - UNKNOWN_BITS < UNKNOWN_SERIALS ? UNKNOWN_INPUT : UNKNOWN_HALTED;
}

/* Stores the reason, and returns an unknown value that refers to it. */
PRINTF_LIKE(2, 3) double unknown_because(UnknownKind kind, const char *format, ...);
Problem unknown_reason(double unknown);

#endif
