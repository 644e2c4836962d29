/* Keeps a command's output files truthful, since a CI server that finds yesterday's file takes it
 * for today's result. Before the command runs, each file is replaced by one that says that skoro
 * did not finish, which stays if skoro is killed. The command then writes its result. After an
 * error, each file gets the error instead. No input of the command is ever written. */
#ifndef SKORO_COMMANDS_OUTPUT_FILES_H
#define SKORO_COMMANDS_OUTPUT_FILES_H

#include "command.h"

/* Fails if an output is also an input or another output, or cannot be written. */
bool output_files_begin(const Command *command, const Arguments *arguments, Problem *problem);

/* If the command line was not understood, an input may have been taken for an output, as in
 * `--junit model.csv rig.csv`. Then a file is replaced only if it holds such an output. */
void output_files_fail(const Command *command, const Arguments *arguments, bool was_understood,
                       const Problem *error);

/* Writes the text to each file that the option names. */
bool output_files_write(const Arguments *arguments, const char *option, const Buffer *text,
                        Problem *problem);

#endif
