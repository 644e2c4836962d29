/* What a channel's name says of it. Names are cut into words at signs, digits and capitals. */
#ifndef SKORO_RECORDING_NAME_HINTS_H
#define SKORO_RECORDING_NAME_HINTS_H

#include "units.h"

/* Splits "speed [m/s]" or "speed (m/s)". The unit is empty if there is none. */
Text name_without_unit(const char *name, Text *unit);

/* Whether any of its words, or every one of them, is in a list such as "time|clock". */
bool name_has_word(Text name, const char *words);
bool name_has_only_words(Text name, const char *words);

typedef enum {
    TIME_HINT_NONE,
    TIME_HINT_WEAK,   /* motor_time, age [s] */
    TIME_HINT_LETTER, /* t; which may also be a temperature */
    TIME_HINT_CLEAR,  /* uptime, Time in ms */
} TimeHint;

/* `unit` is from elsewhere than the name, and may be null. */
TimeHint name_time_hint(const char *name, const char *unit);
bool name_time_unit(const char *name, TimeUnit *unit);

bool name_suggests_row_number(const char *name);
bool name_suggests_count(const char *name);
bool name_suggests_identity(const char *name,
                            bool holds_text); /* of a device, a file or a person */
bool name_suggests_remark(const char *name);
bool name_suggests_state(const char *name);

#endif
