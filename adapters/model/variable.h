/* The variables of a model, in one form for FMI 2 and FMI 3, and the values that each can take.
 * Every value except a string is held as a double. */
#ifndef SKORO_MODEL_VARIABLE_H
#define SKORO_MODEL_VARIABLE_H

#include "adapters/base/names.h"

/* FMI 2's Real is a Float64, and its Integer an Int32. The numeric types come first. */
typedef enum {
    TYPE_FLOAT64,
    TYPE_FLOAT32,
    TYPE_INT8,
    TYPE_UINT8,
    TYPE_INT16,
    TYPE_UINT16,
    TYPE_INT32,
    TYPE_UINT32,
    TYPE_INT64,
    TYPE_UINT64,
    TYPE_BOOLEAN,
    TYPE_ENUMERATION,
    TYPE_STRING,
    TYPE_BINARY,
    TYPE_CLOCK,
    MODEL_TYPES
} ModelType;

/* The type's name as FMI 3 spells it. */
const char *model_type_name(ModelType type);

typedef enum {
    CAUSALITY_LOCAL, /* internal to the model */
    CAUSALITY_INPUT,
    CAUSALITY_OUTPUT,
    CAUSALITY_PARAMETER,
    CAUSALITY_STRUCTURAL, /* a parameter that may set the size of arrays */
    CAUSALITY_CALCULATED, /* a parameter that the model computes */
    CAUSALITY_TIME,       /* the independent variable */
    CAUSALITIES
} Causality;

/* The causality's name as the standard spells it. */
const char *causality_name(Causality causality);

/* A type that the model declares. */
typedef struct {
    char *unit;    /* may be null */
    Names items;   /* of an enumeration */
    double *codes; /* the number of each item; null unless there are items */
} DeclaredType;

enum { MAX_DIMENSIONS = 8 };

typedef struct {
    bool is_variable; /* another variable holds the size */
    uint64_t value;   /* the size, or the value reference of that variable */
} Dimension;

typedef struct {
    char *name;
    /* Each may be null. `about` is the description, and an array's `start` has spaces between its
     * values. */
    char *unit, *about, *start;
    uint32_t reference; /* the value reference, by which FMI calls identify it */
    ModelType type;
    Causality causality;
    bool is_constant, is_clocked;
    const DeclaredType *declared; /* may be null */
    Dimension *dimensions;
    size_t rank; /* the number of dimensions; 0 for a scalar */
    /* These two are set once the parameters are known. */
    size_t count;         /* of its elements */
    size_t first_channel; /* in the model's contents */
} ModelVariable;

void model_variable_free(ModelVariable *variable);

static inline bool model_variable_is_number(const ModelVariable *variable)
{
    return variable->type <= TYPE_ENUMERATION && !variable->is_clocked;
}

/* Whether the variable can take the number: it is in range, and whole or an item's code where the
 * type requires that. */
bool model_variable_accepts(const ModelVariable *variable, double number);

/* Describes the valid values for a message, such as "a whole number from 0 to 255". */
NameListing model_variable_range(const ModelVariable *variable);

/* Parses a number, true or false, or an item's name. Returns false unless the variable can take the
 * value. */
bool model_variable_parse(const ModelVariable *variable, Text text, double *number);

/* Returns the name of the enumeration's item with this code, or null. */
const char *model_variable_item(const ModelVariable *variable, double code);

/* Writes the start value of each of the variable's `count` elements, or 0 if it has none. */
void model_variable_starts(const ModelVariable *variable, double *starts);

#endif
