/* Finds the command, reads its arguments and runs it. */
#ifndef SKORO_CLI_H
#define SKORO_CLI_H

#include "command.h"

extern const Command COMMAND_MONITOR, COMMAND_CHECK, COMMAND_DISTANCE, COMMAND_TUNE, COMMAND_REPLAY,
    COMMAND_WATCH, COMMAND_INSPECT, COMMAND_EXPORT, COMMAND_VALIDATE, COMMAND_KEYGEN, COMMAND_DEMO;

/* Ends with a null. */
extern const Command *const COMMANDS[];

ExitStatus cli_run(int count, char **words);

#endif
