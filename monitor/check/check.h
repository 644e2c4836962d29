/* One check on one pair of streams: what their timelines give goes in, and alarms and verdicts come
 * out. It has no clock of its own. The live monitor and `skoro check` run this same code, so a live
 * alarm can be reproduced from files. */
#ifndef SKORO_CHECK_H
#define SKORO_CHECK_H

#include "monitor/binding/check_inputs.h"
#include "monitor/check/storage/snapshot.h"
#include "replay_mark.h"

typedef struct {
    const CheckConfig *config;
    const char *rig; /* may be null */
    const CheckInputs *inputs[2];
    const Derivation *triggers[2]; /* to watch their inputs; may be null */
    const StreamConfig *streams;   /* both */
    RunRules rules;
    CheckListener listener;
    WorkPool *work_pool; /* null if its work has no limit */
    PagePool *page_pool; /* null unless other checks may have the same reference */
} CheckSetup;

/* Null without memory. All that the setup points to must outlive the check. */
Check *check_create(const CheckSetup *setup);
void check_destroy(Check *check);

/* What a side's timeline gives. */
void check_begin_run(Check *check, SkoroSide side, const RunStart *run);
void check_gap(Check *check, SkoroSide side, const Gap *gap);
void check_add(Check *check, SkoroSide side, const Point *point);
void check_set_watermark(Check *check, SkoroSide side, Watermark watermark);

/* What its trigger gives, between the start of a run and its first point. */
void check_await_trigger(Check *check, SkoroSide side, double seconds);
void check_set_trigger_result(Check *check, SkoroSide side, TriggerResult origin);

/* Goes on with the rows that waited for work to be granted. */
void check_resume(Check *check);

/* Raises and clears what time alone reveals. Call it every few hundredths of a second. */
void check_tick(Check *check, const TickContext *tick);

/* At the end of the input: compares what was held back, and gives the last runs their verdicts. */
void check_finish(Check *check);

/* Hands over the incidents that still wait for their aftermath. */
void check_flush_incidents(Check *check);

void check_clear_all(Check *check, const char *message);

/* Samples of either side may have been lost here, of which no stamp need tell. */
void check_raise_gap(Check *check, const char *message);

typedef struct {
    CheckState state;
    unsigned active,
        alarming;        /* a bit for each Reason; the second without a distance that only warns */
    double epoch, until; /* how far both sides have been compared, or NaN */
    Coverage coverage;
    int64_t first_seq;     /* of the events in the run that is being compared; or 0 */
    const char *signal;    /* that the `distance` alarm blames, or null */
    double conforms_since; /* the match is alive, and none has died since; or INFINITY */
    uint64_t alarms[REASONS], warnings, runs[VERDICTS];
    size_t held[2];      /* samples that wait for the other side, or for their turn */
    bool is_behind;      /* it has more to do than its budget allows, or its model has */
    Diagnosis diagnosis; /* of the `distance` alarm that is up */
} CheckStatus;

CheckStatus check_status(Check *check);

/* Whether the system has got beyond the reference, and no alarm says that the check cannot see. */
bool check_awaits_reference(const Check *check);

/* While a diagnosis is still open, another thread can make one for now: false if none is. */
bool check_copy_diagnosis_input(const Check *check, DiagnosisInput *diagnosis_input);
void check_set_early_diagnosis(Check *check, int64_t seq, Diagnosis diagnosis);

/* Copies the samples that it still holds of a span. */
void check_snapshot(const Check *check, Span span, Snapshot *snapshot);

/* The same for a picture, into an empty one: with the rows before holes, and what was not compared.
 */
void check_plot_snapshot(const Check *check, Span span, Snapshot *snapshot);

/* The time in the run that has been compared, or passed over; or NaN. */
double check_reached(const Check *check);

/* check_snapshot a slice at a time, as with snapshot_begin and snapshot_fill. */
void check_begin_snapshot(const Check *check, Span span, Snapshot *snapshot);
bool check_fill_snapshot(const Check *check, Snapshot *snapshot, size_t bytes);

/* The mean step between the rows of the slower side, or 0. */
double check_mean_period(const Check *check);

const CheckSetup *check_setup(const Check *check);

/* A new check can take over from another, in three steps. It reads the runs that the other had at
 * some milestone, and then the streams' own memos. It hears again all that came after, and nobody
 * heeds its events. At the moment of the other's last memo it reads that, which has the alarms. */
void check_serialize_runs(Check *check, SavedState *saved);
void check_serialize(Check *check, SavedState *saved);

ReplayMark check_replay_mark(const Check *check);

/* Whether one that took over from that milestone would decide all that follows as this does. */
bool check_has_passed(const Check *check, const ReplayMark *replay_mark);

#endif
