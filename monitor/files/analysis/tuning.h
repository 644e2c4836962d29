/* Finds the tolerances that known good runs need, for `skoro tune`. A longer time tolerance
 * allows a smaller value tolerance. This module measures that curve for each signal, and
 * proposes the point at its knee. */
#ifndef SKORO_ANALYSIS_TUNING_H
#define SKORO_ANALYSIS_TUNING_H

#include "monitor/files/input/progress.h"
#include "traces.h"

enum { MAX_TUNING_STEPS = 14 };

/* One signal's curve over all runs so far: with the time tolerance times[k], the smallest value
 * tolerance that passes is needs[k]. */
typedef struct {
    char *name;
    double times[MAX_TUNING_STEPS], needs[MAX_TUNING_STEPS];
    size_t steps, runs;
    double range, size; /* the reference's range, and its largest magnitude */
    bool is_discrete;   /* every value is a whole number */
    bool is_state;
    double smooth;
    double latest_start, earliest_start, earliest_end, latest_end;
} ToleranceCurve;

/* Before the first run, the curve must be zero except for its name. The snapshot and the rows are
 * those of one run. Returns false if the recordings so far have no time in common. */
bool tolerance_curve_add_run(ToleranceCurve *curve, const Snapshot *snapshot, const RunRows *rows,
                             Progress *progress);

/* Forgets where the runs so far began and ended, so that they do not limit `from` and `until`. */
void tolerance_curve_forget_extent(ToleranceCurve *curve);

/* False for a state that differs at every time tolerance. The two functions below require true. */
bool tolerance_curve_is_feasible(const ToleranceCurve *curve);

/* The index of the time tolerance beyond which a longer one hardly lowers the need. */
size_t tolerance_curve_knee(const ToleranceCurve *curve);

/* Adds a check for the signal. Both tolerances lie above the knee's by the fraction `margin`. */
void tolerance_curve_add_check(const ToleranceCurve *curve, double margin, bool hold,
                               CheckList *checks);

#endif
