/* Values that are written as text, though not as decimals. */
#ifndef SKORO_SAMPLE_LITERAL_H
#define SKORO_SAMPLE_LITERAL_H

#include "adapters/base/text.h"

/* Empty, or a word such as N/A that stands for "not sampled". */
bool literal_is_blank(Text text);

/* true, false, NaN, infinity, or an integer such as 0x1F or 0b101 that a double holds exactly. */
bool literal_parse(Text text, double *value);

#endif
