#include "check.h"

#include "adapters/base/memory.h"
#include "skoro/analysis.h"

struct Check {
    CheckSetup setup;
    Reporter reporter;
    StateLevels *state_levels;
    ReplayMark levels_mark; /* how far the sides had got when idle levels were last freed */
    HealthAlarms *health;
    CoverageTracker *tracker;
    Matcher *matcher;
    RunScheduler *scheduler;
    const Runs *runs;             /* the scheduler's */
    const PairProgress *progress; /* the scheduler's */
    SideInput *sides[2];
    size_t block_capacity, last_block; /* in rows */
    Watchdog *watchdog;
    uint64_t last_event_pair; /* the last pair of runs in which there was an event */
    int64_t first_seq;        /* of the events in that pair */
};

/* The label of the run that a `distance` event is about, the system's if it has one; or null. */
static const RunLabel *label_for(const Check *check, const AlarmEvent *event)
{
    if (event->reason != REASON_DISTANCE)
        return NULL;
    for (SkoroSide side = 2; side-- > 0;) {
        const Run *run = runs_front(check->runs, side);
        if (run && run_label_is_given(&run->label))
            return &run->label;
    }
    return NULL;
}

static int64_t emit_alarm(Check *check, AlarmEvent *event)
{
    const CheckListener *listener = &check->setup.listener;
    event->check = check->setup.config->name;
    event->rig = check->setup.rig;
    event->run = label_for(check, event);
    int64_t seq = listener->alarm(listener->context, event);
    uint64_t pair = check->progress->opened;
    check->first_seq = pair == check->last_event_pair ? check->first_seq : seq;
    check->last_event_pair = pair;
    /* A health alarm has no aftermath to wait for, so its incident is reported at once. */
    if (event->is_raised && event->reason != REASON_DISTANCE) {
        SkoroSide side = event->stream == STREAM_NAMES[SKORO_SYSTEM];
        double time = check->progress->polylines[side].span.until;
        reporter_incident(&check->reporter, &(Incident){seq, event->reason, -INFINITY, time, time,
                                                        .secondary_seq = 0});
    }
    return seq;
}

static void create_inputs_and_watchdog(Check *check)
{
    const CheckSetup *setup = &check->setup;
    for (SkoroSide side = 0; side < 2; side++)
        check->sides[side] =
            side_input_create(&(SideInputSetup){.side = side,
                                                .config = setup->config,
                                                .stream = &setup->streams[side],
                                                .inputs = setup->inputs[side],
                                                .rules = &setup->rules,
                                                .state_levels = check->state_levels,
                                                .scheduler = check->scheduler,
                                                .tracker = check->tracker,
                                                .health = check->health,
                                                .sides = check->sides});
    check->watchdog =
        watchdog_create(&(WatchdogSetup){.config = setup->config,
                                         .inputs = {setup->inputs[0], setup->inputs[1]},
                                         .triggers = {setup->triggers[0], setup->triggers[1]},
                                         .sides = {check->sides[0], check->sides[1]},
                                         .scheduler = check->scheduler,
                                         .tracker = check->tracker,
                                         .health = check->health});
}

static double max_stale_after(const Check *check)
{
    return fmax(check->setup.streams[0].stale_after, check->setup.streams[1].stale_after);
}

Check *check_create(const CheckSetup *setup)
{
    const CheckConfig *config = setup->config;
    Check *check = allocate(1, sizeof *check);
    *check = (Check){.setup = *setup,
                     .reporter = {&check->setup.listener, check, emit_alarm},
                     .state_levels = state_levels_create(config),
                     .block_capacity = block_capacity(config->names.count)};
    const RunRules *rules = &check->setup.rules;
    ClearPolicy policy = clear_policy_of(config);
    check->health = health_alarms_create(&check->reporter);
    check->tracker = coverage_create(&policy, max_stale_after(check), check->health);
    check->matcher = matcher_create(
        &(MatcherSetup){config, check->state_levels, rules->buffers, &check->reporter});
    if (!check->matcher) {
        check_destroy(check);
        return NULL;
    }
    check->scheduler = run_scheduler_create(
        &(CompareSetup){config, check->state_levels, rules, check->tracker, check->matcher,
                        check->health, &check->reporter, setup->budget_pool, setup->page_pool});
    check->runs = run_scheduler_runs(check->scheduler);
    check->progress = run_scheduler_progress(check->scheduler);
    create_inputs_and_watchdog(check);
    return check;
}

void check_destroy(Check *check)
{
    if (!check)
        return;
    watchdog_destroy(check->watchdog);
    for (SkoroSide side = 0; side < 2; side++)
        side_input_destroy(check->sides[side]);
    run_scheduler_destroy(check->scheduler);
    matcher_destroy(check->matcher);
    coverage_destroy(check->tracker);
    health_alarms_destroy(check->health);
    state_levels_destroy(check->state_levels);
    free(check);
}

void check_begin_run(Check *check, SkoroSide side, const RunStart *start)
{
    side_input_begin_run(check->sides[side], start);
}

void check_gap(Check *check, SkoroSide side, const Gap *gap)
{
    side_input_gap(check->sides[side], gap);
}

/* Passes the first points through the stages as one block of rows, if they need no other work.
 * `taken` limits their number, and then tells it. */
static bool pass_points(Check *check, const PointBlock points[2], const TimeMerge *merge,
                        size_t taken[2])
{
    double values[2][MAX_BLOCK_VALUES];
    for (SkoroSide side = 0; side < 2; side++) {
        if (taken[side] > 0)
            taken[side] = side_input_count_passing(check->sides[side], &points[side], taken[side],
                                                   values[side]);
    }
    if (points[0].count > 0 && points[1].count > 0)
        time_merge_cut(merge, taken);
    SkoroTrace rows[2];
    for (SkoroSide side = 0; side < 2; side++) {
        rows[side] = (SkoroTrace){points[side].times, values[side], taken[side]};
        if (taken[side] > 0)
            side_input_pass(check->sides[side], rows[side],
                            point_block_at(&points[side], taken[side] - 1).watermark);
    }
    run_scheduler_add_whole(check->scheduler, rows);
    return taken[0] + taken[1] > 0;
}

void check_add_some(Check *check, PointBlock points[2])
{
    TimeMerge merge = {{points[0].times, points[1].times}, {points[0].count, points[1].count}, 0};
    if (points[0].count > 0 && points[1].count > 0)
        merge.shift = side_input_epoch(check->sides[1]) - side_input_epoch(check->sides[0]);
    SkoroSide first = time_merge_first(&merge);
    size_t taken[2] = {0, 0};
    taken[first] = check->block_capacity > 0;
    if (points[0].count + points[1].count > 1 && run_scheduler_takes_blocks(check->scheduler)) {
        /* Blocks grow by doubling, so little is wasted if they are often cut short. */
        size_t limit = 2 * check->last_block < check->block_capacity ? 2 * check->last_block + 1
                                                                     : check->block_capacity;
        for (SkoroSide side = 0; side < 2; side++)
            taken[side] = points[side].count < limit ? points[side].count : limit;
    }
    if (!pass_points(check, points, &merge, taken)) {
        Point point = point_block_at(&points[first], 0);
        side_input_add(check->sides[first], &point);
        taken[first] = 1;
    }
    check->last_block = taken[0] + taken[1];
    point_block_skip(&points[0], taken[0]);
    point_block_skip(&points[1], taken[1]);
}

void check_add(Check *check, SkoroSide side, const Point *point)
{
    PointBlock points[2] = {point_as_block(point), point_as_block(point)};
    points[!side].count = 0;
    check_add_some(check, points);
}

void check_add_lead_in(Check *check, SkoroSide side, const Point *point)
{
    side_input_add_lead_in(check->sides[side], point);
}

void check_set_watermark(Check *check, SkoroSide side, Watermark watermark)
{
    side_input_set_watermark(check->sides[side], watermark);
}

void check_set_intact_span(Check *check, SkoroSide side, IntactSpan span)
{
    run_scheduler_set_intact_span(check->scheduler, side, span);
}

void check_await_trigger(Check *check, SkoroSide side, double seconds)
{
    side_input_await_trigger(check->sides[side], seconds);
}

void check_set_trigger_result(Check *check, SkoroSide side, TriggerResult result)
{
    side_input_set_trigger_result(check->sides[side], result);
}

void check_resume(Check *check)
{
    if (check->progress->is_behind)
        run_scheduler_advance(check->scheduler);
}

void check_tick(Check *check, const TickContext *tick)
{
    run_scheduler_tick(check->scheduler);
    watchdog_tick(check->watchdog, tick);
    if (state_levels_is_crowded(check->state_levels) &&
        replay_mark_is_passed(&check->levels_mark, check->setup.config, check->runs,
                              check->progress)) {
        state_levels_free_idle(check->state_levels);
        check->levels_mark = check_replay_mark(check);
    }
}

void check_finish(Check *check)
{
    for (SkoroSide side = 0; side < 2; side++)
        side_input_end_run(check->sides[side]);
    run_scheduler_finish(check->scheduler);
    check_flush_incidents(check);
}

void check_flush_incidents(Check *check)
{
    matcher_flush_incidents(check->matcher);
}

void check_clear_all(Check *check, const char *message)
{
    matcher_clear(check->matcher, pair_common_time(check->progress), message);
    for (SkoroSide side = 0; side < 2; side++) {
        for (AlarmReason reason = 0; reason < REASONS; reason++)
            health_alarms_clear(check->health, side, reason, runs_latest_time(check->runs, side),
                                message);
    }
}

void check_raise_gap(Check *check, const char *message)
{
    side_input_raise_gap(check->sides[SKORO_SYSTEM], message);
}

/* Whether the system's newest samples lie where nothing will be compared, or an unmatched sample
 * may yet make the run incomplete. */
static bool is_unproved(const Check *check)
{
    const Run *system = runs_newest(check->runs, SKORO_SYSTEM),
              *reference = runs_newest(check->runs, SKORO_REFERENCE);
    double time = system->received.until;
    bool is_past_recording =
        reference && time + (system->epoch - reference->epoch) >
                         reference->known_end + check_config_max_lag(check->setup.config);
    return span_clip(system->bounds, time) != time || is_past_recording ||
           (check->progress->is_open &&
            pair_edges_has_unmatched(run_pair_edges(run_scheduler_pair(check->scheduler))));
}

/* The absence of alarms is not enough for "ok": the coverage must show that samples are being
 * compared. */
static CheckState state_of(const Check *check, const CheckStatus *status)
{
    if (status->alarming != 0)
        return CHECK_ALARM;
    if (status->active != 0)
        return CHECK_WARNING;
    if (!runs_front(check->runs, SKORO_SYSTEM) || is_unproved(check) || status->is_behind ||
        watchdog_is_input_delayed(check->watchdog))
        return CHECK_WAITING;
    SkoroSide awaited = watchdog_awaits_reference(check->watchdog) ? SKORO_REFERENCE : SKORO_SYSTEM;
    double timeout = check->setup.streams[awaited].stale_after;
    return coverage_is_up_to_date(check->tracker, max_stale_after(check), timeout) ? CHECK_OK
                                                                                   : CHECK_WAITING;
}

CheckStatus check_status(Check *check)
{
    run_scheduler_update_coverage(check->scheduler);
    const MatchProgress *match = matcher_progress(check->matcher);
    AlarmState warning = matcher_alarm(check->matcher, TIER_WARNING),
               alarm = matcher_alarm(check->matcher, TIER_ALARM);
    CheckStatus status = {.alarming = health_alarms_active_on_either(check->health) |
                                      (unsigned)alarm.is_raised << REASON_DISTANCE,
                          .epoch = match->epoch,
                          .until = pair_common_time(check->progress),
                          .coverage = coverage_total(check->tracker),
                          .signal = alarm.signal,
                          .conforms_since = match->conforms ? match->last_violation : INFINITY,
                          .warnings = warning.count,
                          .is_behind = check->progress->is_behind ||
                                       watchdog_is_reference_delayed(check->watchdog)};
    status.active = status.alarming | (unsigned)warning.is_raised << REASON_DISTANCE;
    if (check->last_event_pair == check->progress->opened)
        status.first_seq = check->first_seq;
    if (matcher_diagnoses(check->matcher))
        status.diagnosis = pending_diagnoses_result(matcher_diagnoses(check->matcher));
    status.state = state_of(check, &status);
    for (AlarmReason reason = 0; reason < REASONS; reason++)
        status.alarms[reason] =
            reason == REASON_DISTANCE ? alarm.count : health_alarms_count(check->health, reason);
    memcpy(status.runs, run_scheduler_verdict_counts(check->scheduler), sizeof status.runs);
    for (SkoroSide side = 0; side < 2; side++)
        status.held[side] =
            runs_held(check->runs, side) +
            skoro_monitor_history(matcher_monitor(check->matcher), side,
                                  fmax(status.until, -INFINITY), INFINITY, NULL, NULL);
    return status;
}

bool check_awaits_reference(const Check *check)
{
    return health_alarms_active_on_either(check->health) == 0 &&
           watchdog_awaits_reference(check->watchdog);
}

bool check_copy_diagnosis_input(const Check *check, DiagnosisInput *input)
{
    const PendingDiagnoses *diagnoses = matcher_diagnoses(check->matcher);
    return diagnoses && pending_diagnoses_copy_input(diagnoses, input);
}

void check_set_early_diagnosis(Check *check, int64_t seq, Diagnosis diagnosis)
{
    if (matcher_diagnoses(check->matcher))
        pending_diagnoses_set_early(matcher_diagnoses(check->matcher), seq, diagnosis);
}

void check_begin_snapshot(const Check *check, Span span, Snapshot *snapshot)
{
    snapshot_begin(snapshot, check->setup.config, check->setup.rig,
                   matcher_progress(check->matcher)->epoch, matcher_monitor(check->matcher), span);
    snapshot_set_levels(snapshot, check->state_levels);
}

bool check_fill_snapshot(const Check *check, Snapshot *snapshot, size_t bytes)
{
    return snapshot_fill(snapshot, matcher_monitor(check->matcher), bytes);
}

void check_snapshot(const Check *check, Span span, Snapshot *snapshot)
{
    check_begin_snapshot(check, span, snapshot);
    check_fill_snapshot(check, snapshot, SIZE_MAX);
}

void check_plot_snapshot(const Check *check, Span span, Snapshot *snapshot)
{
    check_snapshot(check, span, snapshot);
    const RunPair *pair = run_scheduler_pair(check->scheduler);
    pair_history_prepend(run_pair_history(pair), span, snapshot);
    snapshot_compact_levels(snapshot);
    uncompared_spans_add_all(&snapshot->uncompared, run_pair_uncompared(pair), span);
}

bool check_copy_rows(const Check *check, Span span, RunRows *rows)
{
    const RunPair *pair = run_scheduler_pair(check->scheduler);
    run_rows_init(rows, check->setup.config);
    rows->span = span;
    rows->state_levels = state_levels_copy(check->state_levels);
    pair_edges_describe_rows(run_pair_edges(pair), rows);
    return pair_history_copy(run_pair_history(pair), span, rows->logs);
}

double check_reached(const Check *check)
{
    const double *reached = check->progress->reached;
    return fmin(reached[0], reached[1]);
}

double check_mean_period(const Check *check)
{
    const Polyline *polylines = check->progress->polylines;
    double period = 0;
    for (const Polyline *polyline = polylines; polyline < polylines + 2; polyline++)
        period = fmax(period, (polyline->span.until - polyline->span.from) /
                                  fmax(1, (double)polyline->rows));
    return period;
}

const CheckSetup *check_setup(const Check *check)
{
    return &check->setup;
}

void check_serialize_runs(Check *check, SavedState *saved)
{
    run_scheduler_serialize_runs(check->scheduler, saved);
}

void check_serialize(Check *check, SavedState *saved)
{
    run_scheduler_serialize(check->scheduler, saved);
    coverage_serialize(check->tracker, check->progress->steps, saved);
    health_alarms_serialize(check->health, saved);
    matcher_serialize(check->matcher, saved);
    watchdog_serialize(check->watchdog, saved);
    for (SkoroSide side = 0; side < 2; side++)
        side_input_serialize(check->sides[side], saved);
    /* The events of the replay were ignored, so none of them is the run's first. */
    if (saved_state_is_read(saved))
        check->first_seq = 0;
}

ReplayMark check_replay_mark(const Check *check)
{
    return replay_mark_of(check->runs);
}

/* The current match will count towards clearing an alarm when it ends, so a successor needs it. */
static bool is_recovering(const Check *check)
{
    return matcher_progress(check->matcher)->conforms &&
           (matcher_alarm(check->matcher, TIER_ALARM).is_raised ||
            matcher_alarm(check->matcher, TIER_WARNING).is_raised);
}

bool check_has_passed_mark(const Check *check, const ReplayMark *mark)
{
    const CheckConfig *config = check->setup.config;
    return replay_mark_is_passed(mark, config, check->runs, check->progress) ||
           (run_scheduler_is_paused(check->scheduler) && !is_recovering(check) &&
            replay_mark_is_final(mark, config, check->progress));
}
