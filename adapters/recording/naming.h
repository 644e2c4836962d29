/* What a channel's name says of it. Names are cut into words at signs, digits and capitals. */
#ifndef SKORO_NAMING_H
#define SKORO_NAMING_H

#include "units.h"

/* Splits "speed [m/s]" or "speed (m/s)". The unit is empty if there is none. */
Text name_without_unit(const char *name, Text *unit);

/* Whether any of its words, or every one of them, is in a list such as "time|clock". */
bool name_has_word(Text name, const char *words);
bool name_has_only_words(Text name, const char *words);

typedef enum {
    TIME_NOT_SAID,
    TIME_HINTED,  /* motor_time, age [s] */
    TIME_INITIAL, /* t; which may also be a temperature */
    TIME_SAID,    /* uptime, Time in ms */
} TimeSaid;

/* `unit` is from elsewhere than the name, and may be null. */
TimeSaid name_says_time(const char *name, const char *unit);
bool name_says_time_unit(const char *name, TimeUnit *unit);

bool name_says_row_number(const char *name);
bool name_says_count(const char *name);
bool name_says_identity(const char *name, bool holds_text); /* of a device, a file or a person */
bool name_says_remark(const char *name);
bool name_says_state(const char *name);

#endif
