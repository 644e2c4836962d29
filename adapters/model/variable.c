#include "variable.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/sample/literal.h"

/* Above 2^53, a double cannot hold every whole number. */
#define MAX_EXACT 0x1p53

static const struct {
    const char *name;
    double min, max;
} TYPES[MODEL_TYPES] = {
    {"Float64", -DBL_MAX, DBL_MAX},
    {"Float32", -FLT_MAX, FLT_MAX},
    {"Int8", INT8_MIN, INT8_MAX},
    {"UInt8", 0, UINT8_MAX},
    {"Int16", INT16_MIN, INT16_MAX},
    {"UInt16", 0, UINT16_MAX},
    {"Int32", INT32_MIN, INT32_MAX},
    {"UInt32", 0, UINT32_MAX},
    {"Int64", -MAX_EXACT, MAX_EXACT},
    {"UInt64", 0, MAX_EXACT},
    {"Boolean", 0, 1},
    {"Enumeration", INT32_MIN, INT32_MAX},
    {.name = "String"},
    {.name = "Binary"},
    {.name = "Clock"},
};

const char *model_type_name(ModelType type)
{
    return TYPES[type].name;
}

const char *causality_name(Causality causality)
{
    static const char *const NAMES[CAUSALITIES] = {
        "local",      "input", "output", "parameter", "structuralParameter", "calculatedParameter",
        "independent"};
    return NAMES[causality];
}

void model_variable_free(ModelVariable *variable)
{
    free(variable->name);
    free(variable->unit);
    free(variable->about);
    free(variable->start);
    free(variable->dimensions);
}

/* Returns null unless the variable is an enumeration with items. */
static const Names *items_of(const ModelVariable *variable)
{
    const DeclaredType *type = variable->declared;
    return variable->type == TYPE_ENUMERATION && type && type->codes ? &type->items : NULL;
}

const char *model_variable_item(const ModelVariable *variable, double code)
{
    const Names *items = items_of(variable);
    for (size_t k = 0; items && k < items->count; k++) {
        if (variable->declared->codes[k] == code)
            return items->items[k];
    }
    return NULL;
}

bool model_variable_accepts(const ModelVariable *variable, double number)
{
    if (!(number >= TYPES[variable->type].min && number <= TYPES[variable->type].max))
        return false;
    return variable->type <= TYPE_FLOAT32 ||
           (items_of(variable) ? model_variable_item(variable, number) != NULL
                               : number == floor(number));
}

NameListing model_variable_range(const ModelVariable *variable)
{
    NameListing range = {"a finite number"};
    if (items_of(variable))
        snprintf(range.text, sizeof range.text, "one of %.300s, or the number of one",
                 names_listing(items_of(variable)).text);
    else if (variable->type == TYPE_BOOLEAN)
        range = (NameListing){"true, false, 1 or 0"};
    else if (variable->type > TYPE_FLOAT32)
        snprintf(range.text, sizeof range.text, "a whole number from %.0f to %.0f",
                 TYPES[variable->type].min, TYPES[variable->type].max);
    return range;
}

bool model_variable_parse(const ModelVariable *variable, Text text, double *number)
{
    size_t item = items_of(variable) ? names_find(items_of(variable), text) : NO_NAME;
    if (item != NO_NAME)
        *number = variable->declared->codes[item];
    else if (!number_parse(text, number) && !literal_parse(text, number))
        return false;
    return model_variable_accepts(variable, *number);
}

void model_variable_starts(const ModelVariable *variable, double *starts)
{
    static const char SPACES[] = " \t\r\n";
    const char *rest = variable->start ? variable->start : "";
    double start = 0;
    /* The last value repeats, so a single value applies to every element. */
    for (size_t k = 0; k < variable->count; k++) {
        rest += strspn(rest, SPACES);
        Text word = {rest, strcspn(rest, SPACES)};
        rest += word.size;
        if (word.size > 0 && !number_parse(word, &start) && !literal_parse(word, &start))
            start = 0;
        starts[k] = start;
    }
}
