/* The types of the keys that say how a CSV file is laid out. */
#ifndef SKORO_TEXT_LAYOUT_H
#define SKORO_TEXT_LAYOUT_H

#include "keys.h"

/* A line that has a word for "unset" takes that, or 0, for NO_HEADER. */
extern const ValueType AS_SEPARATOR, AS_DECIMAL_MARK, AS_LINE, AS_DATE_ORDER;

#endif
