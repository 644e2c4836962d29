/* What `skoro inspect` reports about a recording: each signal's count of samples, rate and range,
 * and the channels that were left out. The survey reads the whole file, in constant memory, and is
 * JSON so that both output formats come from one source. */
#ifndef SKORO_FILE_SURVEY_H
#define SKORO_FILE_SURVEY_H

#include "adapters/base/json.h"
#include "monitor/files/input/signal_selection.h"

/* Reads the selected signals to the end of the file. Returns null if that fails. */
json_t *file_survey(FileReader *reader, const SignalSelection *selection, Problem *problem);

/* Appends the survey as a table for a person. */
void file_survey_describe(const json_t *survey, Buffer *text);

#endif
