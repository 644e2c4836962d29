/* Options that several commands share. */
#ifndef SKORO_COMMAND_OPTIONS_H
#define SKORO_COMMAND_OPTIONS_H

#include "command.h"
#include "monitor/files/setup/comparison.h"

extern const Option SELECTION_OPTIONS[], READING_OPTIONS[], ORIGIN_OPTIONS[], COMPARISON_OPTIONS[],
    MODEL_OPTIONS[];

/* For the first one or two operands. Call request_free whatever the result. */
bool request_from(const Arguments *arguments, Request *request, Problem *problem);
void request_free(Request *request);

/* Opens the request's first file as a recording of the stream, and logs its warnings. */
FileReader *reader_from(const Request *request, StreamConfig *stream, Problem *problem);

/* Opens the file of a command that takes just one, and closes it after the work. */
typedef bool FileWork(FileReader *reader, const Request *request, const StreamConfig *stream,
                      const Arguments *arguments, Problem *problem);
ExitStatus with_open_file(const Arguments *arguments, FileWork *work, Problem *problem);

/* Opens it and logs what is left out, unless a table on the same terminal is going to list that. */
Comparison *comparison_from(const Request *request, bool prints_table, Problem *problem);

#endif
