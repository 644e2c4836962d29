/* Two recordings, and the checks to run on them, from a command line and perhaps a config. */
#ifndef SKORO_SETUP_COMPARISON_H
#define SKORO_SETUP_COMPARISON_H

#include "file_binding.h"
#include "left_out.h"

typedef struct Comparison Comparison;

/* The request's texts must outlive it. The files' warnings are logged. A model is run now, and both
 * recordings are then loaded. */
Comparison *comparison_open(const Request *request, Problem *problem);

/* Takes null. */
void comparison_close(Comparison *comparison);

const Config *comparison_config(const Comparison *comparison);
const BoundCheck *comparison_check(const Comparison *comparison, size_t check);
Recording *comparison_recording(const Comparison *comparison, size_t side);
const LeftOut *comparison_left_out(const Comparison *comparison);
bool comparison_pairs_by_position(const Comparison *comparison);

/* A check of its own for each of a check's signals. They last as long as the comparison. */
const BoundCheck *comparison_split(Comparison *comparison, size_t check);

bool comparison_load(Comparison *comparison, Progress *progress, Problem *problem);

/* Of loaded recordings with one run. The ends that the shift itself uncovers are not wanted. */
void comparison_shift_system(Comparison *comparison, double offset);

/* Likewise. What a model's last step has beyond the system's end is not wanted. */
void comparison_trim_model(Comparison *comparison);

/* NaN unless it was shifted. */
double comparison_offset(const Comparison *comparison);

/* For commands that have no verdict of "incomplete". The second needs loaded recordings. */
bool comparison_require_signals(const Comparison *comparison, Problem *problem);
bool comparison_require_one_finite_run(const Comparison *comparison, Problem *problem);

/* Says which file lacks a signal, and what it has. */
void comparison_explain_missing(const Comparison *comparison, const char *signal, Problem *problem);

/* What a side's file calls a signal that it has. */
const char *comparison_own_name(const Comparison *comparison, size_t side, const char *signal);

#endif
