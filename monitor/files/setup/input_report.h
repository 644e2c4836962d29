/* Tells how two recordings were read, and what was left out of them. */
#ifndef SKORO_SETUP_INPUT_REPORT_H
#define SKORO_SETUP_INPUT_REPORT_H

#include "comparison.h"

/* Its path, its format, its time and its warnings. */
json_t *contents_json(const Contents *contents);

/* Sets `files` and `left_out`; and `offset`, if they were aligned. */
void reading_put_json(const Comparison *comparison, json_t *object);

/* The same as lines, each with this in front; without the warnings, unless asked. */
void reading_describe(const Comparison *comparison, const char *indent, bool has_warnings,
                      Buffer *text);

/* Logs the files' warnings that are new. */
void reading_log_warnings(const Comparison *comparison);

/* Logs what was left out without the user's asking. */
void reading_log_left_out(const Comparison *comparison);

#endif
