/* A comparison is everything that `check`, `distance` and `tune` need before they can compare:
 * the two open recordings, the config with its final checks, and their binding to the files'
 * channels. It is built from a command line and an optional config file. */
#ifndef SKORO_SETUP_COMPARISON_H
#define SKORO_SETUP_COMPARISON_H

#include "file_binding.h"
#include "left_out.h"

typedef struct Comparison Comparison;

/* Logs the files' warnings. If the reference is a model, this runs it, which also loads both
 * recordings. The request's strings must outlive the comparison. */
Comparison *comparison_open(const Request *request, Problem *problem);

void comparison_close(Comparison *comparison);

const Config *comparison_config(const Comparison *comparison);
const BoundCheck *comparison_check(const Comparison *comparison, size_t check);
const bool *comparison_on_change(const Comparison *comparison, size_t side);
Recording *comparison_recording(const Comparison *comparison, size_t side);
const LeftOut *comparison_left_out(const Comparison *comparison);
const Names *comparison_conversions(const Comparison *comparison, size_t side);
bool comparison_pairs_by_position(const Comparison *comparison);

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem);

/* Adds the offset to the system's times, and narrows `from` and `until` to exclude the ends
 * that the shift leaves without a partner. Both recordings must be loaded, with one run each. */
void comparison_shift_system(Comparison *comparison, double offset);

/* Narrows `until` to exclude what a model's last step has beyond the system's end. It needs the
 * same as comparison_shift_system. */
void comparison_trim_model(Comparison *comparison);

/* The offset by which the system was shifted, or NaN. */
double comparison_offset(const Comparison *comparison);

/* These refuse a missing signal, a second run or a bad value, for the commands that cannot
 * answer "incomplete". The second needs loaded recordings. */
bool comparison_require_signals(const Comparison *comparison, Problem *problem);
bool comparison_require_one_finite_run(const Comparison *comparison, Problem *problem);

/* Says which file lacks the signal, and which signals that file has. */
void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem);

/* The name of the signal's channel in one file. The file must have the signal. */
const char *comparison_own_name(const Comparison *comparison, size_t side, const char *signal);

#endif
