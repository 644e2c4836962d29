/* A value that a model could not give, as a NaN that knows why. All threads share one table of the
 * reasons, which keeps the last few thousand. */
#ifndef SKORO_SAMPLE_UNKNOWN_VALUE_H
#define SKORO_SAMPLE_UNKNOWN_VALUE_H

#include "state_value.h"

typedef enum {
    UNKNOWN_INPUT,  /* one of its inputs was not known */
    UNKNOWN_HALTED, /* it gives no more in this run */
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

PRINTF_LIKE(2, 3) double unknown_because(UnknownKind kind, const char *format, ...);
Problem unknown_reason(double unknown);

#endif
