/* A model's variables, the same for FMI 2 and FMI 3. Every value but a text is held as a double. */
#ifndef SKORO_MODEL_VARIABLE_H
#define SKORO_MODEL_VARIABLE_H

#include "adapters/base/names.h"

/* FMI 2's Real is a Float64, and its Integer an Int32. */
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

/* As FMI 3 spells it. */
const char *model_type_name(ModelType type);

typedef enum {
    CAUSALITY_LOCAL,
    CAUSALITY_INPUT,
    CAUSALITY_OUTPUT,
    CAUSALITY_PARAMETER,
    CAUSALITY_STRUCTURAL,
    CAUSALITY_CALCULATED,
    CAUSALITY_TIME,
    CAUSALITIES
} Causality;

/* As the standard spells it. */
const char *causality_name(Causality causality);

/* A type that the model declares. */
typedef struct {
    char *unit; /* may be null */
    Names items;
    double *codes; /* in step with the items, if it is an enumeration */
} DeclaredType;

enum { MAX_DIMENSIONS = 8 };

typedef struct {
    bool is_variable;
    uint64_t value; /* the size, or else the reference of the variable that holds it */
} Dimension;

typedef struct {
    char *name;
    char *unit, *about, *start; /* each may be null; an array's start has spaces between values */
    uint32_t reference;
    ModelType type;
    Causality causality;
    bool is_constant, is_clocked;
    const DeclaredType *declared; /* may be null */
    Dimension *dimensions;
    size_t rank;
    /* These two are set once the parameters are known. */
    size_t count;         /* of its elements */
    size_t first_channel; /* in the model's contents */
} ModelVariable;

void model_variable_free(ModelVariable *variable);

static inline bool model_variable_is_number(const ModelVariable *variable)
{
    return variable->type <= TYPE_ENUMERATION && !variable->is_clocked;
}

/* Whether the variable can take the number as it is. */
bool model_variable_admits(const ModelVariable *variable, double number);

/* Such as "a whole number from 0 to 255", for a message. */
Listing model_variable_range(const ModelVariable *variable);

/* A number, true or false, or the name of an item. False unless the variable can take it. */
bool model_variable_parse(const ModelVariable *variable, Text text, double *number);

/* Null unless it is an enumeration with an item of this code. */
const char *model_variable_item(const ModelVariable *variable, double code);

/* Fills in `count` of them. */
void model_variable_starts(const ModelVariable *variable, double *starts);

#endif
