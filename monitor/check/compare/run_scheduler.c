#include "run_scheduler.h"

#include "adapters/base/memory.h"
#include "conditions.h"
#include "losses.h"

struct RunScheduler {
    CompareSetup setup;
    Runs *runs;
    RunPair *pair;
    RunVerdicts *verdicts;
    const PairProgress *progress;
    bool has_conditions;
};

static bool has_dropouts(const PairProgress *progress)
{
    return progress->runs[0]->dropouts.count + progress->runs[1]->dropouts.count > 0;
}

/* Resolves the open pair's dropouts and deferred losses as far as the other side and the conditions
 * are known, or all of them if `is_final`. */
static void resolve_losses(RunScheduler *scheduler, bool is_final)
{
    const PairProgress *progress = scheduler->progress;
    double max_lag = check_config_max_lag(scheduler->setup.config);
    losses_resolve_dropped_ends(&scheduler->setup, scheduler->runs, is_final);
    double dropout_at =
        has_dropouts(progress)
            ? losses_resolve_dropouts(&scheduler->setup, scheduler->runs, progress, is_final)
            : INFINITY;
    double known = is_final ? INFINITY : conditions_known_until(progress, max_lag);
    losses_resolve_deferred(scheduler->setup.tracker, scheduler->runs, progress, max_lag, known);
    /* No later loss or update of the coverage reaches back before `passed`. */
    double pending_from = run_coverage_pending(progress->runs[SKORO_SYSTEM]->coverage).from +
                          progress->shifts[SKORO_SYSTEM];
    double passed = fmin(fmin(fmin(pending_from, dropout_at), known),
                         fmin(progress->reached[0], progress->reached[1]));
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
    scheduler->verdicts = run_verdicts_create(setup, scheduler->runs, scheduler->pair);
    scheduler->progress = run_pair_progress(scheduler->pair);
    return scheduler;
}

void run_scheduler_destroy(RunScheduler *scheduler)
{
    if (!scheduler)
        return;
    run_verdicts_destroy(scheduler->verdicts);
    run_pair_destroy(scheduler->pair);
    runs_destroy(scheduler->runs);
    free(scheduler);
}

static void close_pair(RunScheduler *scheduler, bool is_stopping)
{
    resolve_losses(scheduler, true);
    run_verdicts_report_final(scheduler->verdicts, is_stopping);
    run_pair_close(scheduler->pair);
    for (SkoroSide side = 0; side < 2; side++)
        runs_remove(scheduler->runs, side, runs_front(scheduler->runs, side));
}

/* Until the runs overlap there is nothing to compare, and either may yet be a FRONT_TAIL. */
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

/* Opens the next pair, or removes a front run that has no partner. Returns false if more input is
 * needed to tell which. */
static bool advance_fronts(RunScheduler *scheduler)
{
    FrontStatus fronts[2] = {runs_classify_front(scheduler->runs, 0),
                             runs_classify_front(scheduler->runs, 1)};
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(scheduler->runs, side);
        if (fronts[side] == FRONT_TAIL) {
            run_verdicts_report_unpaired(scheduler->verdicts, side, run, false);
            runs_remove_tail(scheduler->runs, side);
            return true;
        }
        if (fronts[side] == FRONT_SKIPPED) {
            /* Before the first pair, the monitor may just have missed the partner. */
            bool is_alarming = run_verdicts_pair_count(scheduler->verdicts) > 0;
            run_verdicts_report_unpaired(scheduler->verdicts, side, run, is_alarming);
            runs_remove(scheduler->runs, side, run);
            return true;
        }
    }
    if (fronts[0] != FRONT_PAIRED || !may_open(scheduler))
        return false;
    run_pair_open(scheduler->pair);
    return true;
}

/* Lets the alarms for losses clear, once enough has been compared beyond them. */
static void clear_passed_losses(RunScheduler *scheduler)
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
        /* A loss at a run's start is always reported at once, since a takeover keeps losses and not
         * intact spans. */
        if (scheduler->has_conditions || has_dropouts(scheduler->progress))
            resolve_losses(scheduler, false);
        else
            losses_resolve_dropped_ends(&scheduler->setup, scheduler->runs, false);
        if (coverage_has_open_loss(scheduler->setup.tracker))
            clear_passed_losses(scheduler);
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
        run_verdicts_report_unpaired(scheduler->verdicts, side, oldest, false);
        runs_remove(scheduler->runs, side, oldest);
    }
    return run;
}

/* An excluded span counts too, since the side had rows there. */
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

/* Whether something besides the pair has to follow each row. */
static bool follows_rows(const RunScheduler *scheduler)
{
    return coverage_has_open_loss(scheduler->setup.tracker) || scheduler->has_conditions ||
           has_dropouts(scheduler->progress);
}

bool run_scheduler_takes_blocks(const RunScheduler *scheduler)
{
    return run_pair_takes_blocks(scheduler->pair) && !follows_rows(scheduler);
}

static inline void note_row(RunScheduler *scheduler, SkoroSide side, double time, RowKind kind)
{
    Run *run = runs_newest(scheduler->runs, side);
    if (kind == ROW_WHOLE || kind == ROW_PARTIAL)
        note_joined(run, (Span){time, time});
    if (run->has_condition && kind != ROW_CONTEXT) {
        run->condition_known_until = time;
        run->wanted =
            row_kind_is_wanted(kind) ? (Span){fmin(run->wanted.from, time), time} : run->wanted;
    }
    if (side == SKORO_REFERENCE && scheduler->progress->holds_reference)
        run_pair_limit_held_reference(scheduler->pair, scheduler->setup.rules->buffers[side]);
}

static void hold_row(RunScheduler *scheduler, SkoroSide side, double time, const double *values,
                     RowKind kind)
{
    if (!runs_hold_row(scheduler->runs, side, time, values, kind))
        losses_report(scheduler->setup.tracker, runs_newest(scheduler->runs, side),
                      (Loss){side, REASON_OVERRUN, .until = time, .is_alarming = true}, "%s",
                      run_pair_overrun_message(scheduler->pair));
    run_scheduler_advance(scheduler);
}

void run_scheduler_add_whole(RunScheduler *scheduler, SkoroTrace rows[2])
{
    const PairProgress *progress = scheduler->progress;
    while (rows[0].count + rows[1].count > 0) {
        TimeMerge merge = time_merge_of(rows, progress->shifts[SKORO_SYSTEM]);
        SkoroSide side = time_merge_first(&merge);
        note_row(scheduler, side, rows[side].times[0], ROW_WHOLE);
        size_t taken[2] = {0, 0};
        taken[side] = 1;
        if (rows[0].count + rows[1].count > 1 && run_scheduler_takes_blocks(scheduler))
            run_pair_count_block(scheduler->pair, rows, taken);
        if (!run_pair_try_push(scheduler->pair, side, rows, taken))
            hold_row(scheduler, side, rows[side].times[0], rows[side].values, ROW_WHOLE);
        else if (follows_rows(scheduler) || runs_first_row(runs_front(scheduler->runs, !side)))
            run_scheduler_advance(scheduler);
        for (SkoroSide each = 0; each < 2; each++) {
            if (taken[each] > (each == side))
                note_row(scheduler, each, rows[each].times[taken[each] - 1], ROW_WHOLE);
            trace_skip(&rows[each], taken[each], scheduler->setup.config->names.count);
        }
    }
}

void run_scheduler_add(RunScheduler *scheduler, SkoroSide side, double time, const double *values,
                       RowKind kind)
{
    if (kind == ROW_WHOLE) {
        SkoroTrace rows[2] = {{0}, {0}};
        rows[side] = (SkoroTrace){&time, values, 1};
        run_scheduler_add_whole(scheduler, rows);
        return;
    }
    note_row(scheduler, side, time, kind);
    hold_row(scheduler, side, time, values, kind);
}

void run_scheduler_add_dropout(RunScheduler *scheduler, SkoroSide side, const Dropout *dropout,
                               const char *name)
{
    Run *run = runs_newest(scheduler->runs, side);
    /* A model may take a long step wherever nothing happens, so only a certain dropout is
     * its loss. */
    bool is_loss = dropout->kind != DROPOUT_POSSIBLE || side == SKORO_SYSTEM;
    double due_at = run->received.until + check_config_max_lag(scheduler->setup.config) +
                    STEADY_STEPS * dropout->period;
    PendingDropout pending = {*dropout, name, due_at, is_loss};
    if ((dropout->kind == DROPOUT_LATE || !dropouts_add(&run->dropouts, pending)) && is_loss)
        losses_report_dropout(scheduler->setup.tracker, run, side, scheduler->setup.rules,
                              &pending);
}

void run_scheduler_add_reported_gap(RunScheduler *scheduler, SkoroSide side, Span gap)
{
    double due_at = gap.until + check_config_max_lag(scheduler->setup.config);
    dropouts_add(&runs_newest(scheduler->runs, side)->dropouts,
                 (PendingDropout){{DROPOUT_CERTAIN, EVERY_SIGNAL, gap, 0}, .due_at = due_at});
}

void run_scheduler_add_interpolated_gap(RunScheduler *scheduler, SkoroSide side, Span gap)
{
    runs_add_interpolated_gap(scheduler->runs, side, gap);
}

void run_scheduler_set_intact_span(RunScheduler *scheduler, SkoroSide side, IntactSpan span)
{
    runs_newest(scheduler->runs, side)->intact = span;
    run_scheduler_advance(scheduler);
}

void run_scheduler_erase(RunScheduler *scheduler, SkoroSide side, size_t signal)
{
    runs_erase(scheduler->runs, side, signal);
    run_pair_erase(scheduler->pair, side, signal);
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
    run_scheduler_add(scheduler, side, span_clip(run->bounds, from), NULL, ROW_BLANK);
    run_scheduler_add(scheduler, side, span_clip(run->bounds, fmin(from, until)), NULL,
                      ROW_UNWANTED);
}

void run_scheduler_update_coverage(RunScheduler *scheduler)
{
    Run *system = runs_newest(scheduler->runs, SKORO_SYSTEM);
    if (system && system->points > 0)
        run_coverage_receive(system->coverage, system->received.until);
    run_pair_update_coverage(scheduler->pair);
}

void run_scheduler_tick(RunScheduler *scheduler)
{
    run_pair_tick(scheduler->pair);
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
    return run_verdicts_is_reported(scheduler->verdicts);
}

void run_scheduler_pause(RunScheduler *scheduler)
{
    if (!scheduler->progress->is_open || scheduler->progress->is_behind ||
        run_scheduler_is_paused(scheduler))
        return;
    /* A side that has stopped short may go on, and then needs the other's rows that wait. */
    if (!run_verdicts_has_short_side(scheduler->verdicts))
        run_pair_drain(scheduler->pair);
    if (scheduler->progress->is_behind)
        return;
    resolve_losses(scheduler, true);
    run_verdicts_report_early(scheduler->verdicts);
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
            run_verdicts_report_unpaired(scheduler->verdicts, side, run,
                                         side == SKORO_SYSTEM &&
                                             scheduler->setup.rules->ends_on_purpose);
    }
}

void run_scheduler_serialize_runs(RunScheduler *scheduler, SavedState *saved)
{
    /* A recorded reference begins its run only with the system's first point. */
    const Run *system = runs_newest(scheduler->runs, SKORO_SYSTEM);
    runs_serialize(
        scheduler->runs, SKORO_REFERENCE,
        !scheduler->setup.rules->reference_is_open_ended || (system && system->points > 0), saved);
    runs_serialize(scheduler->runs, SKORO_SYSTEM, true, saved);
}

typedef struct {
    uint64_t number, points; /* both 0 if the side has no run */
} SavedFront;

static const SavedField FRONT_FIELDS[] = {
    SAVED(SavedFront, number),
    SAVED(SavedFront, points),
    {0},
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

void run_scheduler_serialize(RunScheduler *scheduler, SavedState *saved)
{
    run_scheduler_update_coverage(scheduler);
    run_verdicts_serialize(scheduler->verdicts, saved);
    run_pair_serialize(scheduler->pair, saved);
    for (SkoroSide side = 0; side < 2; side++)
        serialize_front(scheduler, side, saved);
}

const uint64_t *run_scheduler_verdict_counts(const RunScheduler *scheduler)
{
    return run_verdicts_counts(scheduler->verdicts);
}

const Runs *run_scheduler_runs(const RunScheduler *scheduler)
{
    return scheduler->runs;
}

const RunPair *run_scheduler_pair(const RunScheduler *scheduler)
{
    return scheduler->pair;
}

const PairProgress *run_scheduler_progress(const RunScheduler *scheduler)
{
    return scheduler->progress;
}
