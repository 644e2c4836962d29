#include "unusable_value.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

static const struct {
    const char *description, *remedy;
} KINDS[UNUSABLE_KINDS] = {
    [UNUSABLE_TEXT] = {"a text", "if all its values are states, give it `state: true`"},
    [UNUSABLE_LONG_TEXT] = {"a text that is too long for a state", "send at most 255 bytes"},
    [UNUSABLE_BINARY] = {"binary data", "send a number, or a state in printable UTF-8"},
    [UNUSABLE_LIST] = {"a list", "name one of its elements, as in \"amps.0\""},
    [UNUSABLE_MAP] = {"a map", "name one of its fields, as in \"motor.speed\""},
    [UNUSABLE_DATE] = {"a date", "send a number or a state"},
    [UNUSABLE_TYPE] = {"of an unknown type", "send a number or a state"},
    [UNUSABLE_PARENT] = {"part of a list or map that came as a single value",
                         "send null for what was not sampled"},
    [UNUSABLE_OVERLOAD] = {"an overload marker such as 9.9E37", "check the instrument's range"},
};

_Static_assert(MAX_STATE_LENGTH == 255, "the remedy for a long text names this limit");

static UnusableKind kind_of(double value)
{
    return (UnusableKind)((bits_of(value) - UNUSABLE_BITS) / STATE_SERIALS);
}

double unusable_value(UnusableKind kind)
{
    return value_of_bits(UNUSABLE_BITS + kind * STATE_SERIALS);
}

double unusable_text(double state)
{
    return value_of_bits(bits_of(unusable_value(UNUSABLE_TEXT)) + (bits_of(state) - STATE_BITS));
}

double unusable_if_overload(double value)
{
    /* Each marker is a range, since it may have been rounded to any number of digits. */
    double size = fabs(value);
    bool is_marker = (size >= 9.96e36 && size <= 9.97e36) || /* netCDF's fill value */
                     (size >= 9.89e37 && size <= 1.01e38) || /* SCPI's 9.9E37 and 9.91E37 */
                     (size >= 3.39e38 && size <= 3.41e38) || /* the largest float */
                     (size >= 9.89e99 && size <= 1e100) ||   /* all nines in a field of text */
                     (size >= 1.79e308 && size <= DBL_MAX);
    return is_marker ? unusable_value(UNUSABLE_OVERLOAD) : value;
}

double overload_as_number(double value)
{
    return is_unusable(value) && kind_of(value) == UNUSABLE_OVERLOAD ? 9.9e37 : value;
}

UnusableWords unusable_description(double value)
{
    uint64_t serial = (bits_of(value) - UNUSABLE_BITS) % STATE_SERIALS;
    const char *name =
        kind_of(value) == UNUSABLE_TEXT ? state_name(value_of_bits(STATE_BITS + serial)) : "";
    UnusableWords words;
    if (name[0] != '\0')
        snprintf(words.text, sizeof words.text, "the text \"%s\"",
                 text_excerpt(text_of(name)).text);
    else
        snprintf(words.text, sizeof words.text, "%s", KINDS[kind_of(value)].description);
    return words;
}

const char *unusable_remedy(double value)
{
    return KINDS[kind_of(value)].remedy;
}
