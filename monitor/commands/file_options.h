/* The options that the commands which read recordings share, and the functions that turn those
 * options into an open file or an open comparison. */
#ifndef SKORO_COMMANDS_FILE_OPTIONS_H
#define SKORO_COMMANDS_FILE_OPTIONS_H

#include "command.h"
#include "monitor/files/setup/comparison.h"

extern const Option SELECTION_OPTIONS[], READING_OPTIONS[], ORIGIN_OPTIONS[], COMPARISON_OPTIONS[],
    MODEL_OPTIONS[];

#define RENAME_OPTION                                                                              \
    {                                                                                              \
        "--rename", "NAME=COLUMN", "give a column another name; both take *, as in '*=rig.*'"      \
    }

/* Builds a request from the options, with the first one or two operands as its files. Call
 * request_free even if this fails. */
bool request_from(const Arguments *arguments, Request *request, Problem *problem);
void request_free(Request *request);

/* Opens the request's first file as a recording of the stream, and logs its warnings. */
FileReader *reader_from(const Request *request, StreamConfig *stream, Problem *problem);

/* with_open_file opens the only file of a command, calls `work`, and closes the file. */
typedef bool FileWork(FileReader *reader, const Request *request, const StreamConfig *stream,
                      const Arguments *arguments, Problem *problem);
ExitStatus with_open_file(const Arguments *arguments, FileWork *work, Problem *problem);

/* Opens the comparison, and aligns it if --align was given. Logs the signals that are left out,
 * unless the caller is going to print a table of them on the same terminal. */
Comparison *comparison_from(const Request *request, bool prints_table, Problem *problem);

#endif
