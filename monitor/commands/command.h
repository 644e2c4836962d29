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

/* Options that --help lists together: a fixed table, or one that is built from the transports. */
typedef struct {
    const Option *table;
    const Option *(*build)(void);
} OptionGroup;

/* Returns null for a group that is zeroed. */
static inline const Option *group_options(OptionGroup group)
{
    return group.build ? group.build() : group.table;
}

enum { EITHER_SIDE = 2 };

typedef struct {
    const char *name, *value;
    size_t side; /* of --reference-OPTION or --system-OPTION; or else EITHER_SIDE */
} GivenOption;

typedef struct {
    const char **operands;
    size_t operand_count;
    GivenOption *given; /* in order */
    size_t given_count;
} Arguments;

enum { MAX_OPTION_GROUPS = 6 };

typedef struct {
    const char *name, *operands, *summary, *description, *examples;
    size_t min_operands, max_operands;
    OptionGroup options[MAX_OPTION_GROUPS];
    size_t per_side_groups; /* so many of the last lists have options that can be for one side */
    /* With EXIT_BAD_INPUT, the problem is printed. */
    ExitStatus (*run)(const Arguments *arguments, Problem *problem);
} Command;

#define PER_SIDE_HEADING "For both files, or for one as --reference-OPTION or --system-OPTION:"

size_t first_per_side_group(const Command *command);

/* The last value given, or null. A flag's is "". */
const char *option_value(const Arguments *arguments, const char *name);

/* The same for one side, whose own option wins. */
const char *option_value_for(const Arguments *arguments, const char *name, size_t side);

static inline bool has_option(const Arguments *arguments, const char *name)
{
    return option_value(arguments, name) != NULL;
}

enum { BYTES_PER_WRITE = 1 << 16 };

/* Writes text to standard output, and frees it. */
void print_and_free(Buffer *text);

#endif
