#include "run_verdict.h"

#include "adapters/base/memory.h"
#include "losses.h"

/* What was reported of the open pair when its streams paused. */
typedef struct {
    uint64_t points; /* of both sides; 0 if nothing has been reported */
    Verdict verdict;
    double lost;
} EarlyReport;

struct RunVerdicts {
    CompareSetup setup;
    const Runs *runs;
    RunPair *pair;
    const PairProgress *progress;
    uint64_t opened_before; /* pairs that another monitor opened before a takeover */
    bool has_reached_end;   /* some run of the system has lasted to the reference's end */
    EarlyReport reported;
    uint64_t counts[VERDICTS];
};

RunVerdicts *run_verdicts_create(const CompareSetup *setup, const Runs *runs, RunPair *pair)
{
    RunVerdicts *verdicts = allocate(1, sizeof *verdicts);
    *verdicts = (RunVerdicts){*setup, runs, pair, .progress = run_pair_progress(pair)};
    return verdicts;
}

void run_verdicts_destroy(RunVerdicts *verdicts)
{
    free(verdicts);
}

/* The run that the report is about: the system's, or the reference's if that has no partner. */
static const Run *subject_of(const VerdictInput *input)
{
    return input->runs[input->runs[SKORO_SYSTEM] != NULL];
}

static RunLabel name_of(const VerdictInput *input)
{
    const Run *subject = subject_of(input), *reference = input->runs[SKORO_REFERENCE];
    if (run_label_is_given(&subject->label))
        return subject->label;
    if (reference && run_label_is_given(&reference->label))
        return reference->label;
    return run_label_of_integer((int64_t)subject->number);
}

/* False if part of a run was received only by another monitor, before a takeover. */
static bool is_received_whole(const VerdictInput *input)
{
    return input->runs[0]->inherited.points == 0 && input->runs[1]->inherited.points == 0;
}

static void report(RunVerdicts *verdicts, const VerdictInput *input, const IncompleteReasons *found,
                   Verdict verdict)
{
    const Run *run = subject_of(input);
    Span span = span_shifted(run->received, run->epoch);
    const Run *reference = input->runs[SKORO_REFERENCE], *system = input->runs[SKORO_SYSTEM];
    const PairEdges *edges = run_pair_edges(verdicts->pair);
    const bool *pins = extra_matches_pins(pair_edges_matches(edges));
    bool is_outside = found->count > 0 && found->items[0].kind == INCOMPLETE_OUTSIDE;
    verdicts->counts[verdict]++;
    reporter_run(
        verdicts->setup.reporter,
        &(RunReport){.run = name_of(input),
                     .pair = reference && system && is_received_whole(input)
                                 ? verdicts->progress->opened
                                 : 0,
                     .numbers = {reference ? reference->number : 0, system ? system->number : 0},
                     .verdict = verdict,
                     .span = span,
                     .incomplete_reasons = found,
                     .uncompared = run_pair_uncompared(verdicts->pair),
                     .pins = {pins[0], pins[1]},
                     .min_distance = is_outside ? pair_edges_threshold_for_outside(edges) : 0});
}

uint64_t run_verdicts_pair_count(const RunVerdicts *verdicts)
{
    return verdicts->opened_before + verdicts->progress->opened;
}

static bool is_about_signal(const IncompleteReason *reason)
{
    return reason->signal != NULL;
}

static bool deserves_alarm(const RunVerdicts *verdicts, const IncompleteReason *reason)
{
    unsigned active = health_alarms_active_on_either(verdicts->setup.health);
    if (!reason->is_alarming || !verdicts->setup.rules->alarms_on_incomplete_run)
        return false;
    if (is_about_signal(reason))
        return true;
    /* The monitor may have joined in the middle of the first run. And an open-ended reference may
     * be longer than any test, unless some run has lasted to its end. */
    bool is_joining = run_verdicts_pair_count(verdicts) <= 1 && reason->kind == INCOMPLETE_START;
    bool is_expected = verdicts->setup.rules->reference_is_open_ended &&
                       reason->side == SKORO_SYSTEM &&
                       (reason->kind == INCOMPLETE_START || !verdicts->has_reached_end);
    return !is_joining && !is_expected && !(active & (1U << REASON_CLOCK | 1U << REASON_STALE));
}

/* Stopping a monitor cuts its last run anywhere, which is no fault. But if the input ends on
 * purpose, none of the system's samples may go unchecked. */
static bool is_due_to_stopping(const RunVerdicts *verdicts, const IncompleteReason *reason)
{
    return !verdicts->setup.rules->ends_on_purpose ||
           (reason->side == SKORO_SYSTEM && !is_about_signal(reason));
}

static void raise_alarms(RunVerdicts *verdicts, const VerdictInput *input,
                         const IncompleteReasons *found, bool is_stopping)
{
    bool is_cut_short = false;
    for (const IncompleteReason *item = found->items; item < found->items + found->count; item++) {
        is_cut_short |= item->kind == INCOMPLETE_END && item->side == SKORO_SYSTEM;
        if (!deserves_alarm(verdicts, item) || (is_stopping && is_due_to_stopping(verdicts, item)))
            continue;
        AlarmReason reason = item->kind == INCOMPLETE_SIGNALS ? REASON_BAD_DATA : REASON_GAP;
        Loss loss = {.side = item->side,
                     .reason = reason,
                     .until = INFINITY,
                     .signal = item->signal,
                     .is_alarming = true,
                     .is_always_listed = true};
        losses_report(verdicts->setup.tracker, input->runs[item->side], loss, "run %s was %s: %s",
                      name_of(input).text,
                      item->kind == INCOMPLETE_END ? "cut short" : "not compared in full",
                      item->text);
    }
    verdicts->has_reached_end |= input->has_compared && !is_cut_short;
}

/* Whether this first run starts at a later time than the next, which shows that the monitor missed
 * its start. */
static bool was_joined_late(const Run *run)
{
    const Run *next = runs_next(run);
    return run->number == 1 && next &&
           next->received.from + next->epoch < run->received.from + run->epoch;
}

/* Works out the open pair's verdict as it stands, and fills in `input` and `found`. */
static Verdict decide(RunVerdicts *verdicts, bool is_stopping, VerdictInput *input,
                      IncompleteReasons *found)
{
    const CompareSetup *setup = &verdicts->setup;
    Run *reference = runs_front(verdicts->runs, 0), *system = runs_front(verdicts->runs, 1);
    *input = (VerdictInput){setup->config, setup->rules, .runs = {reference, system}};
    run_pair_update_coverage(verdicts->pair);
    bool are_whole = runs_are_aligned(input) && !run_pair_has_interpolated_gaps(verdicts->pair) &&
                     (setup->rules->ends_on_purpose ||
                      (!was_joined_late(reference) && !was_joined_late(system)));
    /* A span that a condition cuts may have its counterpart in the excluded time. */
    bool has_no_exclusions = !reference->has_exclusions && !system->has_exclusions;

    bool is_cut_off = is_stopping && !setup->rules->ends_on_purpose &&
                      !(system->received.until >= system->bounds.until);
    const UnmatchedSample *unmatched =
        run_pair_finish(verdicts->pair, (RunEnds){is_cut_off, are_whole && has_no_exclusions &&
                                                                  is_received_whole(input)});
    bool has_violated = matcher_progress(setup->matcher)->last_violation > -INFINITY;
    PairEdges *edges = run_pair_edges(verdicts->pair);
    input->has_compared = verdicts->progress->has_compared || has_violated;
    input->unmatched = has_violated ? NULL : unmatched;
    input->long_shift = extra_matches_long_shift(pair_edges_matches(edges));
    input->long_shift.signal = has_violated ? SIZE_MAX : input->long_shift.signal;
    Problem why = input->unmatched ? pair_edges_explain(edges, unmatched) : (Problem){""};
    if (input->unmatched)
        pair_edges_revoke(edges, unmatched);
    incomplete_reasons_find(found, input, why.text);
    if (has_violated)
        return VERDICT_VIOLATES;
    return found->count > 0 ? VERDICT_INCOMPLETE : VERDICT_CONFORMS;
}

static uint64_t count_points(const RunVerdicts *verdicts)
{
    return runs_front(verdicts->runs, 0)->points + runs_front(verdicts->runs, 1)->points;
}

/* A pair that was reported early is reported again only if something has changed. */
static void report_pair(RunVerdicts *verdicts, const VerdictInput *input,
                        const IncompleteReasons *found, Verdict verdict)
{
    uint64_t points = count_points(verdicts);
    double lost = run_coverage_total(input->runs[SKORO_SYSTEM]->coverage).lost;
    if (points != verdicts->reported.points || verdict != verdicts->reported.verdict ||
        lost > verdicts->reported.lost + 1e-9)
        report(verdicts, input, found, verdict);
    verdicts->reported.points = points;
    verdicts->reported.verdict = verdict;
    verdicts->reported.lost = lost;
}

void run_verdicts_report_unpaired(RunVerdicts *verdicts, SkoroSide side, Run *run, bool is_alarming)
{
    VerdictInput input = {verdicts->setup.config, .rules = verdicts->setup.rules};
    input.runs[side] = run;
    if (side == SKORO_SYSTEM) {
        run_coverage_receive(run->coverage, run->received.until);
        run_coverage_lose(run->coverage, INFINITY, LOSS_OF_REFERENCE);
    }
    IncompleteReasons found;
    incomplete_reasons_find(&found, &input, NULL);
    if (is_alarming)
        raise_alarms(verdicts, &input, &found, false);
    if (side == SKORO_SYSTEM || is_alarming || verdicts->setup.rules->reports_every_run)
        report(verdicts, &input, &found, VERDICT_INCOMPLETE);
}

void run_verdicts_report_final(RunVerdicts *verdicts, bool is_stopping)
{
    VerdictInput input;
    IncompleteReasons found;
    Verdict verdict =
        decide(verdicts, is_stopping && !runs_next(runs_front(verdicts->runs, SKORO_SYSTEM)),
               &input, &found);
    bool is_whole_run = verdict == VERDICT_CONFORMS && (!is_stopping || runs_next(input.runs[1]));
    matcher_end_match(verdicts->setup.matcher, is_whole_run ? MATCH_END_RUN : MATCH_END_GAP);
    raise_alarms(verdicts, &input, &found, is_stopping);
    report_pair(verdicts, &input, &found, verdict);
    verdicts->reported.points = 0;
}

bool run_verdicts_has_short_side(const RunVerdicts *verdicts)
{
    VerdictInput input = {verdicts->setup.config, verdicts->setup.rules,
                          .runs = {runs_front(verdicts->runs, 0), runs_front(verdicts->runs, 1)}};
    return run_ends_early(&input, SKORO_REFERENCE) || run_ends_early(&input, SKORO_SYSTEM);
}

void run_verdicts_report_early(RunVerdicts *verdicts)
{
    VerdictInput input;
    IncompleteReasons found;
    Verdict verdict = decide(verdicts, false, &input, &found);
    report_pair(verdicts, &input, &found, verdict);
}

bool run_verdicts_is_reported(const RunVerdicts *verdicts)
{
    return verdicts->progress->is_open && count_points(verdicts) == verdicts->reported.points;
}

const uint64_t *run_verdicts_counts(const RunVerdicts *verdicts)
{
    return verdicts->counts;
}

typedef struct {
    uint64_t pairs;
    bool has_reached_end;
    EarlyReport reported;
} SavedVerdicts;

static const SavedField VERDICTS_FIELDS[] = {
    SAVED(SavedVerdicts, pairs),           SAVED(SavedVerdicts, has_reached_end),
    SAVED(SavedVerdicts, reported.points), SAVED_INDEX(SavedVerdicts, reported.verdict, VERDICTS),
    SAVED(SavedVerdicts, reported.lost),   {0},
};

static void restore(RunVerdicts *verdicts, const SavedVerdicts *plain)
{
    verdicts->opened_before = plain->pairs - verdicts->progress->opened;
    verdicts->has_reached_end = plain->has_reached_end;
    verdicts->reported = plain->reported;
    /* Counts begin at 0 in each monitor, or an alert would take an old alarm for a new one. */
    memset(verdicts->counts, 0, sizeof verdicts->counts);
}

void run_verdicts_serialize(RunVerdicts *verdicts, SavedState *saved)
{
    SavedVerdicts plain = {run_verdicts_pair_count(verdicts), verdicts->has_reached_end,
                           verdicts->reported};
    if (saved_state_fields(saved, VERDICTS_FIELDS, &plain))
        restore(verdicts, &plain);
}
