/* A command and its options. These tables also make --help and the manual page. */
#ifndef SKORO_COMMAND_H
#define SKORO_COMMAND_H

#include "adapters/base/names.h"

typedef enum { EXIT_CONFORMS = 0, EXIT_DONE = 0, EXIT_VIOLATES = 1, EXIT_BAD_INPUT = 2 } ExitStatus;

/* A list ends with one that has no name. */
typedef struct {
    const char *name;     /* with its dashes */
    const char *argument; /* null for a flag */
    const char *help;
} Option;

typedef struct {
    const char *name, *value;
} Given;

typedef struct {
    const char **operands;
    size_t operand_count;
    Given *given; /* in order */
    size_t given_count;
} Arguments;

enum { OPTION_LISTS = 3 };

typedef struct {
    const char *name, *operands, *summary, *description, *examples;
    size_t least_operands, most_operands;
    const Option *options[OPTION_LISTS];
    /* With EXIT_BAD_INPUT, the problem is printed. */
    ExitStatus (*run)(const Arguments *arguments, Problem *problem);
} Command;

/* The last value given, or null. A flag's is "". */
const char *option_value(const Arguments *arguments, const char *name);

static inline bool has_option(const Arguments *arguments, const char *name)
{
    return option_value(arguments, name) != NULL;
}

/* Adds the names in each `name A,B` that was given. */
void option_names(const Arguments *arguments, const char *name, Names *names);

/* Writes text to standard output, and frees it. */
void print_and_free(Buffer *text);

#endif
