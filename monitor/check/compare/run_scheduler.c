#include "run_scheduler.h"

#include "adapters/base/memory.h"
#include "conditions.h"
#include "losses.h"

/* What was reported of the open pair when its streams paused. */
typedef struct {
    uint64_t points; /* of both sides; 0 if nothing has been reported */
    Verdict verdict;
    double lost;
} EarlyReport;

struct RunScheduler {
    CompareSetup setup;
    Runs *runs;
    RunPair *pair;
    const PairProgress *progress;
    bool has_conditions;
    uint64_t opened_before; /* pairs, by another monitor */
    bool has_reached_end;   /* of a reference that is replayed, in some run */
    EarlyReport reported;
    uint64_t counts[VERDICTS];
};

/* Resolves the open pair's deferred losses as far as its conditions are known, or all of them if
 * `is_final`. */
static void apply_conditions(RunScheduler *scheduler, bool is_final)
{
    const PairProgress *progress = scheduler->progress;
    double max_lag = check_config_max_lag(scheduler->setup.config);
    double known = is_final ? INFINITY : conditions_known_until(progress, max_lag);
    losses_resolve_deferred(scheduler->setup.tracker, scheduler->runs, progress, max_lag, known);
    /* No later loss or update of the coverage reaches back before `passed`. */
    double pending_from = run_coverage_pending(progress->runs[SKORO_SYSTEM]->coverage).from +
                          progress->shifts[SKORO_SYSTEM];
    double passed =
        fmin(fmin(pending_from, known), fmin(progress->reached[0], progress->reached[1]));
    for (SkoroSide side = 0; side < 2 && !isnan(progress->reached[0] + progress->reached[1]);
         side++)
        exclusions_drop_before(&runs_front(scheduler->runs, side)->exclusions,
                               passed - 2 * max_lag - progress->shifts[side]);
}

RunScheduler *run_scheduler_create(const CompareSetup *setup)
{
    RunScheduler *scheduler = allocate(1, sizeof *scheduler);
    *scheduler =
        (RunScheduler){.setup = *setup,
                       .has_conditions = check_config_has_condition(setup->config),
                       .runs = runs_create(setup->config->names.count, setup->rules->buffers,
                                           setup->tracker, setup->page_pool)};
    scheduler->pair = run_pair_create(setup, scheduler->runs);
    scheduler->progress = run_pair_progress(scheduler->pair);
    return scheduler;
}

void run_scheduler_destroy(RunScheduler *scheduler)
{
    if (!scheduler)
        return;
    run_pair_destroy(scheduler->pair);
    runs_destroy(scheduler->runs);
    free(scheduler);
}

/* The system's run, if there is one. */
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

static bool is_received_whole(const VerdictInput *input)
{
    return input->runs[0]->inherited.points == 0 && input->runs[1]->inherited.points == 0;
}

static void report(RunScheduler *scheduler, const VerdictInput *input,
                   const IncompleteReasons *found, Verdict verdict)
{
    const Run *run = subject_of(input);
    Span span = span_shifted(run->received, run->epoch);
    const Run *reference = input->runs[SKORO_REFERENCE], *system = input->runs[SKORO_SYSTEM];
    scheduler->counts[verdict]++;
    reporter_run(
        scheduler->setup.reporter,
        &(RunReport){.run = name_of(input),
                     .pair = reference && system && is_received_whole(input)
                                 ? scheduler->progress->opened
                                 : 0,
                     .numbers = {reference ? reference->number : 0, system ? system->number : 0},
                     .verdict = verdict,
                     .span = span,
                     .incomplete_reasons = found,
                     .uncompared = run_pair_uncompared(scheduler->pair),
                     .shared = runs_shared_time(input),
                     .has_partial_rows = runs_have_partial_rows(input)});
}

static uint64_t count_pairs(const RunScheduler *scheduler)
{
    return scheduler->opened_before + scheduler->progress->opened;
}

static bool deserves_alarm(const RunScheduler *scheduler, const IncompleteReason *shortfall)
{
    unsigned active = health_alarms_active_on_either(scheduler->setup.health);
    if (!shortfall->is_alarming || !scheduler->setup.rules->alarms_on_incomplete_run)
        return false;
    if (shortfall->kind == INCOMPLETE_SIGNALS)
        return true;
    /* The monitor may have joined in the middle; and a recording may be longer than any test. */
    bool is_joining = count_pairs(scheduler) <= 1 && shortfall->kind == INCOMPLETE_START;
    bool is_usual = scheduler->setup.rules->reference_is_open_ended &&
                    shortfall->side == SKORO_SYSTEM &&
                    (shortfall->kind == INCOMPLETE_START || !scheduler->has_reached_end);
    return !is_joining && !is_usual && !(active & (1U << REASON_CLOCK | 1U << REASON_STALE));
}

/* Stopping cuts the last run anywhere; but no sample that a script has sent may go unchecked. */
static bool is_due_to_stopping(const RunScheduler *scheduler, const IncompleteReason *shortfall)
{
    return !scheduler->setup.rules->ends_on_purpose ||
           (shortfall->side == SKORO_SYSTEM && shortfall->kind != INCOMPLETE_SIGNALS);
}

static void raise_shortfalls(RunScheduler *scheduler, const VerdictInput *input,
                             const IncompleteReasons *found, bool is_stopping)
{
    bool is_cut_short = false;
    for (const IncompleteReason *item = found->items; item < found->items + found->count; item++) {
        is_cut_short |= item->kind == INCOMPLETE_END && item->side == SKORO_SYSTEM;
        if (!deserves_alarm(scheduler, item) ||
            (is_stopping && is_due_to_stopping(scheduler, item)))
            continue;
        Loss loss = {
            item->side,          item->kind == INCOMPLETE_SIGNALS ? REASON_BAD_DATA : REASON_GAP,
            .until = INFINITY,   .signal = item->signal,
            .is_alarming = true, .is_always_listed = true};
        losses_report(scheduler->setup.tracker, input->runs[item->side], loss, "run %s was %s: %s",
                      name_of(input).text,
                      item->kind == INCOMPLETE_END ? "cut short" : "not compared in full",
                      item->text);
    }
    scheduler->has_reached_end |= input->has_compared && !is_cut_short;
}

/* It began later than the run after it, so the monitor has missed its start. */
static bool was_joined_late(const Run *run)
{
    const Run *next = runs_next(run);
    return run->number == 1 && next &&
           next->received.from + next->epoch < run->received.from + run->epoch;
}

/* Gives the open pair its verdict as it stands. */
static Verdict review_pair(RunScheduler *scheduler, VerdictInput *input, IncompleteReasons *found)
{
    const CompareSetup *setup = &scheduler->setup;
    Run *reference = runs_front(scheduler->runs, 0), *system = runs_front(scheduler->runs, 1);
    *input = (VerdictInput){setup->config, setup->rules, {reference, system}, false};
    apply_conditions(scheduler, true);
    run_pair_update_coverage(scheduler->pair);
    bool is_all_there_is = setup->rules->has_whole_runs
                               ? !run_has_losses(reference) && !run_has_losses(system)
                               : runs_are_aligned(input) && !was_joined_late(reference) &&
                                     !was_joined_late(system) &&
                                     !run_pair_has_interpolated_gaps(scheduler->pair);
    /* A stretch that a condition cuts may have its counterpart in what was cut. */
    bool is_uncut = !reference->has_exclusions && !system->has_exclusions;
    if (is_all_there_is && is_uncut && is_received_whole(input) &&
        scheduler->progress->has_overlapped)
        matcher_finish(setup->matcher, fmax(scheduler->progress->polylines[0].span.until,
                                            scheduler->progress->polylines[1].span.until));
    run_pair_finish(scheduler->pair);
    input->has_compared = scheduler->progress->has_compared;
    incomplete_reasons_find(found, input);
    if (matcher_progress(setup->matcher)->last_violation > -INFINITY)
        return VERDICT_VIOLATES;
    return found->count > 0 ? VERDICT_INCOMPLETE : VERDICT_CONFORMS;
}

static uint64_t count_points(const RunScheduler *scheduler)
{
    return runs_front(scheduler->runs, 0)->points + runs_front(scheduler->runs, 1)->points;
}

static void report_pair(RunScheduler *scheduler, const VerdictInput *input,
                        const IncompleteReasons *found, Verdict verdict)
{
    uint64_t points = count_points(scheduler);
    double lost = run_coverage_total(input->runs[SKORO_SYSTEM]->coverage).lost;
    if (points != scheduler->reported.points || verdict != scheduler->reported.verdict ||
        lost > scheduler->reported.lost + 1e-9)
        report(scheduler, input, found, verdict);
    scheduler->reported.points = points;
    scheduler->reported.verdict = verdict;
    scheduler->reported.lost = lost;
}

static void close_pair(RunScheduler *scheduler, bool is_stopping)
{
    VerdictInput input;
    IncompleteReasons found;
    Verdict verdict = review_pair(scheduler, &input, &found);
    matcher_end_match(scheduler->setup.matcher,
                      verdict == VERDICT_CONFORMS && (!is_stopping || runs_next(input.runs[1])));
    raise_shortfalls(scheduler, &input, &found, is_stopping);
    report_pair(scheduler, &input, &found, verdict);
    scheduler->reported.points = 0;
    run_pair_close(scheduler->pair);
    for (SkoroSide side = 0; side < 2; side++)
        runs_remove(scheduler->runs, side, runs_front(scheduler->runs, side));
}

/* For a run that will never have a partner. */
static void write_off(RunScheduler *scheduler, SkoroSide side, Run *run, bool is_alarming)
{
    VerdictInput input = {scheduler->setup.config, .rules = scheduler->setup.rules};
    input.runs[side] = run;
    if (side == SKORO_SYSTEM) {
        run_coverage_receive(run->coverage, run->received.until);
        run_coverage_lose(run->coverage, INFINITY, LOSS_OF_REFERENCE);
    }
    IncompleteReasons found;
    incomplete_reasons_find(&found, &input);
    if (is_alarming)
        raise_shortfalls(scheduler, &input, &found, false);
    if (side == SKORO_SYSTEM || is_alarming || scheduler->setup.rules->has_whole_runs)
        report(scheduler, &input, &found, VERDICT_INCOMPLETE);
}

/* Until the runs overlap there is nothing to compare, and one may yet turn out to be a tail. */
static bool may_open(const RunScheduler *scheduler)
{
    const Run *runs[2] = {runs_front(scheduler->runs, 0), runs_front(scheduler->runs, 1)};
    Span spans[2] = {runs[0]->received,
                     span_shifted(runs[1]->received, runs[1]->epoch - runs[0]->epoch)};
    for (size_t side = 0; side < 2; side++) {
        if (spans[side].until < spans[!side].from && !runs[side]->has_ended)
            return false;
    }
    return true;
}

/* False if it must wait for more. */
static bool advance_fronts(RunScheduler *scheduler)
{
    FrontStatus fronts[2] = {runs_classify_front(scheduler->runs, 0),
                             runs_classify_front(scheduler->runs, 1)};
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(scheduler->runs, side);
        if (fronts[side] == FRONT_TAIL) {
            write_off(scheduler, side, run, false);
            runs_remove_tail(scheduler->runs, side);
            return true;
        }
        if (fronts[side] == FRONT_SKIPPED) {
            write_off(scheduler, side, run, count_pairs(scheduler) > 0);
            runs_remove(scheduler->runs, side, run);
            return true;
        }
    }
    if (fronts[0] != FRONT_PAIRED || !may_open(scheduler))
        return false;
    run_pair_open(scheduler->pair);
    return true;
}

static void heal(RunScheduler *scheduler)
{
    run_pair_update_coverage(scheduler->pair);
    double common = pair_common_time(scheduler->progress),
           epoch = runs_front(scheduler->runs, 0)->epoch;
    for (SkoroSide side = 0; side < 2 && !isnan(common); side++) {
        const Run *run = runs_front(scheduler->runs, side);
        if (common >= scheduler->progress->polylines[side].span.from)
            coverage_note_compared(scheduler->setup.tracker, side,
                                   (RunPosition){run->number, common + (epoch - run->epoch)},
                                   epoch + common, scheduler->progress->steps);
    }
}

void run_scheduler_advance(RunScheduler *scheduler)
{
    while (scheduler->progress->is_open || advance_fronts(scheduler)) {
        if (!scheduler->progress->is_open)
            continue;
        bool has_ended = run_pair_advance(scheduler->pair);
        if (scheduler->has_conditions)
            apply_conditions(scheduler, false);
        if (coverage_has_open_loss(scheduler->setup.tracker))
            heal(scheduler);
        if (!has_ended)
            return;
        close_pair(scheduler, false);
    }
}

Run *run_scheduler_begin_run(RunScheduler *scheduler, SkoroSide side, const RunStart *start)
{
    run_scheduler_update_coverage(scheduler);
    Run *run = runs_begin(scheduler->runs, side, start);
    run->has_condition = scheduler->setup.config->when[side] != NULL;
    run->defers_losses = scheduler->has_conditions;
    if (runs_are_too_many(scheduler->runs, side)) {
        Run *oldest = runs_front(scheduler->runs, side);
        oldest = scheduler->progress->is_open ? runs_next(oldest) : oldest;
        Loss loss = {side, REASON_OVERRUN, .until = INFINITY, .is_alarming = true,
                     .is_always_listed = true};
        losses_report(scheduler->setup.tracker, oldest, loss, "%s",
                      run_pair_overrun_message(scheduler->pair));
        write_off(scheduler, side, oldest, false);
        runs_remove(scheduler->runs, side, oldest);
    }
    return run;
}

static void note_joined(Run *run, Span span)
{
    run->joined.from = isnan(run->joined.from) ? span.from : run->joined.from;
    run->joined.until = span.until;
}

void run_scheduler_exclude(RunScheduler *scheduler, SkoroSide side, Span span)
{
    Run *run = runs_newest(scheduler->runs, side);
    note_joined(run, span);
    exclusions_add(&run->exclusions, span);
    run->has_exclusions = true;
}

void run_scheduler_add(RunScheduler *scheduler, SkoroSide side, double time, const double *values)
{
    Run *run = runs_newest(scheduler->runs, side);
    if (values)
        note_joined(run, (Span){time, time});
    if (run->has_condition) {
        run->condition_known_until = time;
        run->wanted = values ? (Span){fmin(run->wanted.from, time), time} : run->wanted;
    }
    if (side == SKORO_REFERENCE && scheduler->progress->holds_reference)
        run_pair_limit_held_reference(scheduler->pair, scheduler->setup.rules->buffers[side]);
    if (values && run_pair_try_push(scheduler->pair, side, time, values)) {
        if (!coverage_has_open_loss(scheduler->setup.tracker) && !scheduler->has_conditions &&
            !runs_first_row(runs_front(scheduler->runs, !side)))
            return;
    } else if (!runs_hold_row(scheduler->runs, side, time, values)) {
        losses_report(scheduler->setup.tracker, run,
                      (Loss){side, REASON_OVERRUN, .until = time, .is_alarming = true}, "%s",
                      run_pair_overrun_message(scheduler->pair));
    }
    run_scheduler_advance(scheduler);
}

void run_scheduler_add_interpolated_gap(RunScheduler *scheduler, SkoroSide side, Span lost)
{
    runs_add_interpolated_gap(scheduler->runs, side, lost);
}

void run_scheduler_set_clock_back(RunScheduler *scheduler, SkoroSide side, double from,
                                  double until)
{
    Run *run = runs_newest(scheduler->runs, side);
    run_scheduler_update_coverage(scheduler);
    runs_drop_after(scheduler->runs, side, from);
    exclusions_drop_before(&run->exclusions, INFINITY);
    if (side == SKORO_SYSTEM)
        run_coverage_set_clock_back(run->coverage, from, until);
    run->received = (Span){fmin(run->received.from, until), fmin(from, until)};
    run_scheduler_add(scheduler, side, span_clip(run->bounds, from), NULL);
}

void run_scheduler_update_coverage(RunScheduler *scheduler)
{
    Run *system = runs_newest(scheduler->runs, SKORO_SYSTEM);
    if (system && system->points > 0)
        run_coverage_receive(system->coverage, system->received.until);
    run_pair_update_coverage(scheduler->pair);
}

void run_scheduler_note_silence(RunScheduler *scheduler, bool is_silent)
{
    if (!scheduler->setup.page_pool || is_silent == scheduler->progress->holds_reference)
        return;
    run_pair_hold_reference(scheduler->pair, is_silent);
    run_scheduler_advance(scheduler);
}

bool run_scheduler_is_paused(const RunScheduler *scheduler)
{
    return scheduler->progress->is_open && count_points(scheduler) == scheduler->reported.points;
}

void run_scheduler_pause(RunScheduler *scheduler)
{
    if (!scheduler->progress->is_open || scheduler->progress->is_behind ||
        run_scheduler_is_paused(scheduler))
        return;
    VerdictInput input;
    IncompleteReasons found;
    Verdict verdict = review_pair(scheduler, &input, &found);
    report_pair(scheduler, &input, &found, verdict);
}

void run_scheduler_finish(RunScheduler *scheduler)
{
    run_pair_grant_last_budget(scheduler->pair);
    run_scheduler_advance(scheduler);
    run_scheduler_update_coverage(scheduler);
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_newest(scheduler->runs, side);
        if (run)
            run->has_ended = run->is_over = true;
    }
    while (scheduler->progress->is_open || advance_fronts(scheduler)) {
        if (scheduler->progress->is_open) {
            run_pair_advance(scheduler->pair);
            close_pair(scheduler, true);
        }
    }
    for (SkoroSide side = 0; side < 2; side++) {
        for (Run *run = NULL; (run = runs_front(scheduler->runs, side)) != NULL;
             runs_remove(scheduler->runs, side, run))
            write_off(scheduler, side, run,
                      side == SKORO_SYSTEM && scheduler->setup.rules->ends_on_purpose);
    }
}

void run_scheduler_serialize_runs(RunScheduler *scheduler, SavedState *saved)
{
    /* A recording begins its run only with the system's first point. */
    const Run *system = runs_newest(scheduler->runs, SKORO_SYSTEM);
    runs_serialize(
        scheduler->runs, SKORO_REFERENCE,
        !scheduler->setup.rules->reference_is_open_ended || (system && system->points > 0), saved);
    runs_serialize(scheduler->runs, SKORO_SYSTEM, true, saved);
}

typedef struct {
    uint64_t number, points; /* both 0 if the side has no run */
} SavedFront;

typedef struct {
    uint64_t pairs;
    bool has_reached_end;
    EarlyReport reported;
} SavedScheduler;

static const SavedField FRONT_FIELDS[] = {
    SAVED(SavedFront, number),
    SAVED(SavedFront, points),
    {0},
};

static const SavedField SCHEDULER_FIELDS[] = {
    SAVED(SavedScheduler, pairs),           SAVED(SavedScheduler, has_reached_end),
    SAVED(SavedScheduler, reported.points), SAVED_INDEX(SavedScheduler, reported.verdict, VERDICTS),
    SAVED(SavedScheduler, reported.lost),   {0},
};

/* A successor that does not have the run still has to read past its coverage. */
static void serialize_front(RunScheduler *scheduler, SkoroSide side, SavedState *saved)
{
    Run *run = runs_front(scheduler->runs, side);
    SavedFront plain = {run ? run->number : 0, run ? run->points : 0};
    saved_state_fields(saved, FRONT_FIELDS, &plain);
    bool is_there = run && run->number == plain.number;
    RunCoverage *coverage = is_there ? run->coverage : coverage_add_run(scheduler->setup.tracker);
    run_coverage_serialize(coverage, saved);
    if (is_there && run->points > 0 && plain.points > 0)
        run->points = plain.points;
    if (!is_there)
        run_coverage_destroy(coverage);
}

static void restore(RunScheduler *scheduler, const SavedScheduler *plain)
{
    scheduler->opened_before = plain->pairs - scheduler->progress->opened;
    scheduler->has_reached_end = plain->has_reached_end;
    scheduler->reported = plain->reported;
    /* Counts begin at 0 in each monitor, or an alert would take an old alarm for a new one. */
    memset(scheduler->counts, 0, sizeof scheduler->counts);
}

void run_scheduler_serialize(RunScheduler *scheduler, SavedState *saved)
{
    run_scheduler_update_coverage(scheduler);
    SavedScheduler plain = {count_pairs(scheduler), scheduler->has_reached_end,
                            scheduler->reported};
    if (saved_state_fields(saved, SCHEDULER_FIELDS, &plain))
        restore(scheduler, &plain);
    run_pair_serialize(scheduler->pair, saved);
    for (SkoroSide side = 0; side < 2; side++)
        serialize_front(scheduler, side, saved);
}

const uint64_t *run_scheduler_verdict_counts(const RunScheduler *scheduler)
{
    return scheduler->counts;
}

const Runs *run_scheduler_runs(const RunScheduler *scheduler)
{
    return scheduler->runs;
}

const UncomparedSpans *run_scheduler_uncompared(const RunScheduler *scheduler)
{
    return run_pair_uncompared(scheduler->pair);
}

const PairProgress *run_scheduler_progress(const RunScheduler *scheduler)
{
    return scheduler->progress;
}
