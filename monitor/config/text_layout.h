/* The value types of the keys that describe the layout of a CSV file, and so fill in a
 * TextLayout. */
#ifndef SKORO_TEXT_LAYOUT_H
#define SKORO_TEXT_LAYOUT_H

#include "keys.h"

/* AS_LINE is a line number, from 1. If its key has an `unset` word, then that word or 0 is read as
 * NO_HEADER. */
extern const ValueType AS_SEPARATOR, AS_DECIMAL_MARK, AS_LINE, AS_DATE_ORDER;

#endif
