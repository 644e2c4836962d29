/* Reports how the two recordings of a comparison were read, and which channels were left out.
 * Every output of a result includes this, so that a pass never hides what was not compared. */
#ifndef SKORO_SETUP_INPUT_REPORT_H
#define SKORO_SETUP_INPUT_REPORT_H

#include "comparison.h"

/* One file's path, format, time and warnings. */
json_t *contents_json(const Contents *contents);

/* Sets the object's `files` and `left_out`, and its `offset` if the files were aligned. */
void input_report_put_json(const Comparison *comparison, json_t *object);

/* Adds the same report as lines of text, each beginning with `indent`. */
void input_report_describe(const Comparison *comparison, const char *indent, bool has_warnings,
                           Buffer *text);

/* Logs the files' warnings that have not been logged yet. */
void input_report_log_warnings(const Comparison *comparison);

/* Logs the channels that were left out although the user did not ask for that. */
void input_report_log_left_out(const Comparison *comparison);

#endif
