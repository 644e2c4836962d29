/* The plain types of value that a key can have. */
#ifndef SKORO_VALUES_H
#define SKORO_VALUES_H

#include "keys.h"

extern const ValueType AS_TEXT, AS_PATH, AS_FORMULA, AS_NAMES, AS_NUMBER, AS_DURATION, AS_COUNT,
    AS_BYTES, AS_FLAG;

#endif
