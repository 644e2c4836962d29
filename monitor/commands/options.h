/* Options that several commands share. */
#ifndef SKORO_COMMAND_OPTIONS_H
#define SKORO_COMMAND_OPTIONS_H

#include "command.h"
#include "monitor/files/comparison.h"

extern const Option READING_OPTIONS[], COMPARING_OPTIONS[], CONNECTING_OPTIONS[];

bool csv_time_from(const Arguments *arguments, CsvTime *time, Problem *problem);

/* For the first two operands. Call request_free whatever the result. */
bool request_from(const Arguments *arguments, Request *request, Problem *problem);
void request_free(Request *request);

/* Sets the keys, login and interface that were given. */
bool endpoint_add_options(Endpoint *endpoint, const Arguments *arguments, Problem *problem);

/* The first operand as a source, with `topic` (which may be null) as its pattern. */
Source *source_from(const Arguments *arguments, const char *topic, Problem *problem);

#endif
