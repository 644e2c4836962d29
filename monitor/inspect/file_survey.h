/* What a recording turns out to hold when it is read to its end. */
#ifndef SKORO_FILE_SURVEY_H
#define SKORO_FILE_SURVEY_H

#include "adapters/base/json.h"
#include "monitor/files/input/signal_selection.h"

/* Reads the picked signals, and tells of them and of the rest. Null if they cannot be read. */
json_t *file_survey(FileReader *reader, const SignalSelection *selection, Problem *problem);

/* The same for a person. */
void file_survey_describe(const json_t *survey, Buffer *text);

#endif
