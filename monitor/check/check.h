/* One check on one pair of streams. What their timelines emit goes in, and alarms and verdicts come
 * out through a CheckListener. A point goes through its side's input (side_input.h), becomes part
 * of a row (signals/), is compared within a pair of runs (compare/, with edges/ for what a match
 * leaves out), and is counted (coverage/) or raises an alarm (alarms/).
 *
 * A check has no clock, thread or lock, and belongs to one thread at a time. The live monitor and
 * `skoro check` run this same code, so a live alarm can be reproduced from files. */
#ifndef SKORO_CHECK_CHECK_H
#define SKORO_CHECK_CHECK_H

#include "monitor/binding/check_inputs.h"
#include "monitor/check/storage/snapshot.h"
#include "replay_mark.h"
#include "watchdog.h"

typedef struct {
    const CheckConfig *config;
    const char *rig; /* its name; may be null */
    const CheckInputs *inputs[2];
    const Derivation *triggers[2]; /* so that their missing inputs are noticed; may be null */
    const StreamConfig *streams;   /* an array of both sides */
    RunRules rules;
    CheckListener listener;
    BudgetPool *budget_pool; /* null if the check's work has no limit */
    PagePool *page_pool;     /* null unless other checks may have the same reference */
} CheckSetup;

/* Returns null without memory. All that the setup points to must outlive the check. */
Check *check_create(const CheckSetup *setup);
void check_destroy(Check *check);

/* These take what a side's timeline emits. A run must begin before its first point. */
void check_begin_run(Check *check, SkoroSide side, const RunStart *start);
void check_gap(Check *check, SkoroSide side, const Gap *gap);
void check_add(Check *check, SkoroSide side, const Point *point);
void check_set_watermark(Check *check, SkoroSide side, Watermark watermark);
void check_set_intact_span(Check *check, SkoroSide side, IntactSpan span);

/* Takes points from the front of both sides' blocks, in the order of time_merge.h, and skips them
 * there. It takes many only if they can raise no health alarm but `overrun`, and otherwise one. */
void check_add_some(Check *check, PointBlock points[2]);

/* These take what a side's trigger emits, between the start of a run and its first point. The
 * seconds that pass before the trigger count as excluded. */
void check_await_trigger(Check *check, SkoroSide side, double seconds);
void check_set_trigger_result(Check *check, SkoroSide side, TriggerResult result);

/* Takes a point from just before the trigger, after its result. The point is not checked, but may
 * be the partner of a sample that is. */
void check_add_lead_in(Check *check, SkoroSide side, const Point *point);

/* Goes on with the rows that waited for budget. Call it after granting work to the BudgetPool. */
void check_resume(Check *check);

/* Raises and clears the alarms that only the wall clock reveals. Call it every few hundredths of a
 * second. */
void check_tick(Check *check, const TickContext *tick);

/* At the end of the input: compares what was held back, and gives the last runs their verdicts. */
void check_finish(Check *check);

/* Reports the incidents that still wait for the samples after their alarm. */
void check_flush_incidents(Check *check);

/* Clears every alarm that is up, with this message. */
void check_clear_all(Check *check, const char *message);

/* Raises `gap` on the system, because samples of either side may have been lost at this point
 * without their timestamps showing it. */
void check_raise_gap(Check *check, const char *message);

typedef struct {
    CheckState state;
    unsigned active;   /* a bit for each AlarmReason that is up */
    unsigned alarming; /* the same, without a `distance` that is only a warning */
    double epoch;      /* of the reference's run that is being compared */
    double until;      /* how far both sides have been compared, from `epoch`; or NaN */
    Coverage coverage;
    int64_t first_seq;  /* of the events in the run that is being compared; or 0 */
    const char *signal; /* that the `distance` alarm blames, or null */
    /* The run's last violation, or -INFINITY if it has none. INFINITY unless the streams conform at
     * present. */
    double conforms_since;
    uint64_t alarms[REASONS], warnings, runs[VERDICTS]; /* counted by this monitor */
    size_t held[2];      /* samples that wait for the other side, or for their run's turn */
    bool is_behind;      /* the check is out of budget, or its model is late */
    Diagnosis diagnosis; /* of the `distance` alarm that is up */
} CheckStatus;

/* Brings the coverage up to date first, so the check is not const. */
CheckStatus check_status(Check *check);

/* Whether the system's rows wait for the reference, and no health alarm is up. */
bool check_awaits_reference(const Check *check);

/* The final diagnosis waits for the samples after the alarm. Meanwhile the caller can copy what
 * there is, diagnose it on another thread, and set the result. Copying returns false if no
 * diagnosis is pending. */
bool check_copy_diagnosis_input(const Check *check, DiagnosisInput *input);
void check_set_early_diagnosis(Check *check, int64_t seq, Diagnosis diagnosis);

/* Copies the rows of a span that the check still holds, which are those since each side's last gap.
 * Times count from the epoch of the reference's run. */
void check_snapshot(const Check *check, Span span, Snapshot *snapshot);

/* The same for a plot, with the rows before gaps, those that are not whole, and the spans that were
 * not compared. The snapshot must be empty. */
void check_plot_snapshot(const Check *check, Span span, Snapshot *snapshot);

/* Copies the rows of a span that the listener has just been told of, to measure its distance.
 * Returns false if the check no longer holds them. Call run_rows_free whatever the result. */
bool check_copy_rows(const Check *check, Span span, RunRows *rows);

/* check_snapshot a slice at a time, as with snapshot_begin and snapshot_fill. */
void check_begin_snapshot(const Check *check, Span span, Snapshot *snapshot);
bool check_fill_snapshot(const Check *check, Snapshot *snapshot, size_t bytes);

/* The time in the run up to which rows have been compared or skipped; or NaN. */
double check_reached(const Check *check);

/* The mean step between the rows of the slower side, or 0. */
double check_mean_period(const Check *check);

const CheckSetup *check_setup(const Check *check);

/* A new check takes over from another in three steps. First it reads, with check_serialize_runs,
 * the runs that the other had at some replay mark, and the streams read their own saved state. Then
 * it receives again all that came after the mark, and the caller ignores its events. Last, at the
 * point where the other last saved, it reads the alarms and the rest with check_serialize. */
void check_serialize_runs(Check *check, SavedState *saved);
void check_serialize(Check *check, SavedState *saved);

ReplayMark check_replay_mark(const Check *check);

/* Whether a check that took over from that mark would decide all that follows as this one does. */
bool check_has_passed_mark(const Check *check, const ReplayMark *mark);

#endif
