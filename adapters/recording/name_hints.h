/* Guesses from a channel's name what it is: a time, a row number, an id, a remark or a state. The
 * formats use these hints to find the time and to decide which channels are signals. A name is
 * split into words at punctuation, digits and capital letters, and case is ignored. */
#ifndef SKORO_RECORDING_NAME_HINTS_H
#define SKORO_RECORDING_NAME_HINTS_H

#include "units.h"

/* Returns "speed" for "speed [m/s]" or "speed (m/s)". `unit` is empty if the name states none. */
Text name_without_unit(const char *name, Text *unit);

/* Like name_without_unit, but also takes a known unit at the end, as in U_mV, U/mV or U in mV.
 * That may be no unit after all, as in phase_A. */
Text name_without_any_unit(const char *name, Text *unit);

/* Whether any word of the name, or every word, is in a list such as "time|clock". */
bool name_has_word(Text name, const char *words);
bool name_has_only_words(Text name, const char *words);

/* How strongly a name suggests a time, in rising order. */
typedef enum {
    TIME_HINT_NONE,
    TIME_HINT_WEAK,   /* a time, but perhaps a measured one: motor_time, age [s] */
    TIME_HINT_LETTER, /* just t or T, which may also be a temperature */
    TIME_HINT_CLEAR,  /* plainly the time: uptime, Time in ms */
} TimeHint;

/* `unit` is one that the file states outside the name, and may be null. */
TimeHint name_time_hint(const char *name, const char *unit);
/* Finds a unit of time in a name such as "time [ms]" or "timeMs". Returns false if it has none. */
bool name_time_unit(const char *name, TimeUnit *unit);

bool name_suggests_row_number(const char *name);
bool name_suggests_count(const char *name);
/* Whether the name suggests the id of a device, a file or a person. */
bool name_suggests_identity(const char *name, bool holds_text);

/* How strongly a name suggests a column that says which signal a row belongs to. */
typedef enum {
    LABEL_HINT_NONE,
    LABEL_HINT_OWNER,  /* it names what was measured on: device, host, id */
    LABEL_HINT_SIGNAL, /* channel, variable, _field */
} LabelHint;

LabelHint name_label_hint(const char *name);
/* Whether the name is as general as "value", which fits any signal. */
bool name_suggests_value(const char *name);
bool name_suggests_run(const char *name);
bool name_suggests_remark(const char *name);
bool name_suggests_state(const char *name);
/* Whether the name suggests a state, a status word or a fault code. */
bool name_suggests_code(const char *name);

#endif
