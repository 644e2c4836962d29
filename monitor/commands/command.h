/* A `Command` describes one subcommand of skoro: its operands, its options, its help, and the
 * function that runs it. cli.c parses the arguments by that description, and both --help and the
 * manual page are generated from it. */
#ifndef SKORO_COMMAND_H
#define SKORO_COMMAND_H

#include "adapters/base/names.h"

typedef enum { EXIT_CONFORMS = 0, EXIT_DONE = 0, EXIT_VIOLATES = 1, EXIT_BAD_INPUT = 2 } ExitStatus;

/* A row of a table of options. A table ends with a zeroed row. */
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

/* An option as the user gave it. The name is that in the table, with no prefix for a side. */
typedef struct {
    const char *name, *value;
    size_t side; /* for --reference-OPTION or --system-OPTION; otherwise EITHER_SIDE */
} GivenOption;

typedef struct {
    const char **operands;
    size_t operand_count;
    GivenOption *given; /* in the order of the command line */
    size_t given_count;
} Arguments;

/* An option whose value is a file that the command writes. A table ends with a zeroed row. */
typedef struct {
    const char *name;
    const char *signature; /* a text near the start of every such file */
    void (*write_error)(const char *message, Buffer *text); /* the file's text after an error */
} OutputOption;

enum { MAX_OPTION_GROUPS = 6 };

typedef struct {
    const char *name, *operands, *summary, *description, *examples;
    size_t min_operands, max_operands;
    OptionGroup options[MAX_OPTION_GROUPS];
    size_t per_side_groups;      /* this many of the last groups can be given for one side only */
    const OutputOption *outputs; /* may be null; see output_files.h */
    /* It sets the problem if it returns EXIT_BAD_INPUT, and the caller prints that. */
    ExitStatus (*run)(const Arguments *arguments, Problem *problem);
} Command;

#define PER_SIDE_HEADING                                                                           \
    "These apply to both files. For one, write --reference-OPTION or --system-OPTION:"

size_t first_per_side_group(const Command *command);

/* Returns the last value that the option was given, or null. The value of a flag is "". */
const char *option_value(const Arguments *arguments, const char *name);

/* Returns the value for one side. An option for that side takes precedence over one for both. */
const char *option_value_for(const Arguments *arguments, const char *name, size_t side);

static inline bool has_option(const Arguments *arguments, const char *name)
{
    return option_value(arguments, name) != NULL;
}

/* A command with long output prints it in pieces of about this size. */
enum { BYTES_PER_WRITE = 1 << 16 };

/* Writes text to standard output, and frees it. */
void print_and_free(Buffer *text);

#endif
