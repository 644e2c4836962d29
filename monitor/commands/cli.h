/* The command line: finds the command, parses its arguments, runs it, and prints help and errors.
 * Each command is a `Command` value, in a file of the command's name. */
#ifndef SKORO_CLI_H
#define SKORO_CLI_H

#include "command.h"

extern const Command COMMAND_MONITOR, COMMAND_CHECK, COMMAND_DISTANCE, COMMAND_TUNE, COMMAND_REPLAY,
    COMMAND_WATCH, COMMAND_INSPECT, COMMAND_EXPORT, COMMAND_VALIDATE, COMMAND_KEYGEN, COMMAND_DEMO;

/* In the order of --help. Ends with a null. */
extern const Command *const COMMANDS[];

/* Takes main's arguments. */
ExitStatus cli_run(int count, char **words);

#endif
