/* An unusable value stands for something that a sender put where a signal's value is due, and that
 * is neither a number nor a state. It is a NaN whose payload says what was sent. So it travels in
 * its row beside the good values, no line is drawn across it, and the check reports it at its own
 * time, as it does a NaN. */
#ifndef SKORO_SAMPLE_UNUSABLE_VALUE_H
#define SKORO_SAMPLE_UNUSABLE_VALUE_H

#include "state_value.h"

typedef enum {
    UNUSABLE_TEXT, /* that could be a state, but stands where numbers are due */
    UNUSABLE_LONG_TEXT,
    UNUSABLE_BINARY,
    UNUSABLE_LIST,
    UNUSABLE_MAP,
    UNUSABLE_DATE,
    UNUSABLE_TYPE,
    UNUSABLE_PARENT, /* a single value stands in place of the list or map that holds the signal */
    UNUSABLE_OVERLOAD,
    UNUSABLE_KINDS
} UnusableKind;

#define UNUSABLE_BITS UINT64_C(0x7FF9BA0000000000)

static inline bool is_unusable(double value)
{
    return bits_of(value) - UNUSABLE_BITS < UNUSABLE_KINDS * STATE_SERIALS;
}

/* For any kind but UNUSABLE_TEXT. */
double unusable_value(UnusableKind kind);

/* The text is the state's name. The result does not hold the state. */
double unusable_text(double state);

/* No overload marker is smaller than this, so one comparison clears an ordinary number. */
#define MIN_OVERLOAD_MARKER 9e36

/* Instruments write a huge number such as 9.9E37 when they have no reading. Returns an unusable
 * value for such a marker, and any other value as it is. */
double unusable_if_overload(double value);

/* The reverse, for writing a value out. A NaN would not do, since its reader may skip it. */
double overload_as_number(double value);

typedef struct {
    char text[128];
} UnusableWords;

/* Says what was sent, in words that follow "is", such as: a list. */
UnusableWords unusable_description(double value);

/* Says what the user can do about it, in a clause of its own. */
const char *unusable_remedy(double value);

#endif
