#include "unusable_value.h"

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
