#include "check.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"
#include "monitor/check/compare/losses.h"
#include "monitor/check/signals/resampler.h"
#include "skoro/analysis.h"
#include "watchdog.h"

typedef struct {
    Check *check;
    SkoroSide side;
    Resampler *rows;
    Run *run;          /* the one being heard, or null */
    Span leap;         /* of its clock, with the epoch, while no alarm has told of it; or NaN */
    bool lacks_origin; /* in this run, so none of its points can be placed */
    bool lacks_start;  /* of this run, for all that is known */
} Side;

struct Check {
    CheckSetup setup;
    Reporter reporter;
    Side sides[2];
    StateLevels *state_levels;
    CoverageTracker *tracker;
    HealthAlarms *health;
    Matcher *matcher;
    RunScheduler *scheduler;

    uint64_t announced_pair; /* the last in which there was an event */
    int64_t first_seq;       /* of that pair */
    Watchdog watchdog;
    bool is_held_up; /* samples have waited too long on their way to the ledger */
    bool is_reference_delayed;
};

/* The label of the run that an event is about, or null. */
static const RunLabel *label_for(const Check *check, const AlarmEvent *event)
{
    const Runs *runs = run_scheduler_runs(check->scheduler);
    if (event->reason != REASON_DISTANCE)
        return NULL;
    for (SkoroSide side = 2; side-- > 0;) {
        const Run *run = runs_front(runs, side);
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
    uint64_t pair = run_scheduler_progress(check->scheduler)->opened;
    check->first_seq = pair == check->announced_pair ? check->first_seq : seq;
    check->announced_pair = pair;
    if (event->is_raised && event->reason != REASON_DISTANCE) {
        SkoroSide side = event->stream == STREAM_NAMES[SKORO_SYSTEM];
        double time = run_scheduler_progress(check->scheduler)->polylines[side].span.until;
        reporter_incident(&check->reporter,
                          &(Incident){seq, event->reason, -INFINITY, time, time, 0});
    }
    return seq;
}

static void take_row(void *context, double time, const double *values)
{
    const Side *own = context;
    run_scheduler_add(own->check->scheduler, own->side, time, values);
}

static void take_exclusion(void *context, Span span)
{
    const Side *own = context;
    run_scheduler_exclude(own->check->scheduler, own->side, span);
}

static Problem explain_value(const Side *own, const BadValue *bad, const char *signal)
{
    Problem why;
    double time = own->run->epoch + bad->time;
    if (bad->input && is_state(bad->value))
        problem_set(
            &why,
            "is the state \"%.60s\" at t=%.14g, and a formula takes it for a number; compare "
            "it with a text in quotes",
            state_name(bad->value), time);
    else
        state_levels_explain(own->check->state_levels, bad->signal, bad->value, time, &why);
    problem_set(&why, "the %s's %s %s", STREAM_NAMES[own->side], signal, why.text);
    return why;
}

static void refuse_value(void *context, const BadValue *bad)
{
    const Side *own = context;
    Check *check = own->check;
    const Names *names = &check->setup.config->names;
    const char *signal = bad->input                   ? bad->input
                         : bad->signal < names->count ? names->items[bad->signal]
                                                      : "`when`";
    if (bad->follows_bad_value && deferred_losses_extend(&own->run->deferred, signal, bad->time))
        return;
    bool has_halted = is_unknown(bad->value) && unknown_kind(bad->value) == UNKNOWN_HALTED;
    Problem why =
        is_unknown(bad->value) ? unknown_reason(bad->value) : explain_value(own, bad, signal);
    Loss loss = {own->side,
                 has_halted ? REASON_STALE : REASON_BAD_DATA,
                 bad->time,
                 bad->time,
                 signal,
                 .is_alarming = true,
                 .only_if_wanted = true};
    losses_report(check->tracker, own->run, loss, "%s", why.text);
}

Check *check_create(const CheckSetup *setup)
{
    const CheckConfig *config = setup->config;

    Check *check = allocate(1, sizeof *check);
    *check = (Check){.setup = *setup,
                     .reporter = {&check->setup.listener, check, emit_alarm},
                     .state_levels = state_levels_create(config),
                     .watchdog = WATCHDOG_INITIAL};
    const RunRules *rules = &check->setup.rules;
    for (SkoroSide side = 0; side < 2; side++) {
        Side *own = &check->sides[side];

        *own = (Side){check, side,
                      resampler_create(&(ResamplerSetup){
                          config, setup->inputs[side], check->state_levels, rules->buffers[side],
                          take_row, take_exclusion, refuse_value, own}),
                      .leap = {NAN, NAN}};
    }
    ClearPolicy policy = clear_policy_of(config);
    check->health = health_alarms_create(&check->reporter);
    check->tracker = coverage_create(
        &policy, fmax(setup->streams[0].stale_after, setup->streams[1].stale_after), check->health);
    check->matcher = matcher_create(
        &(MatcherSetup){config, check->state_levels, rules->buffers, &check->reporter});
    if (!check->matcher) {
        check_destroy(check);
        return NULL;
    }
    check->scheduler = run_scheduler_create(
        &(CompareSetup){config, rules, check->tracker, check->matcher, check->health,
                        &check->reporter, setup->work_pool, setup->page_pool});
    return check;
}

void check_destroy(Check *check)
{
    if (!check)
        return;
    for (size_t side = 0; side < 2; side++)
        resampler_destroy(check->sides[side].rows);
    run_scheduler_destroy(check->scheduler);
    matcher_destroy(check->matcher);
    coverage_destroy(check->tracker);
    health_alarms_destroy(check->health);
    state_levels_destroy(check->state_levels);
    free(check);
}

static void flush_rows(Side *own)
{
    if (own->run)
        own->run->join_stats = resampler_flush(own->rows);
}

static void report_loss_between_runs(Check *check, SkoroSide side, const RunStart *run)
{
    Loss loss = {side, REASON_GAP, .until = -INFINITY,
                 .is_alarming = run->missing > check_config_max_lag(check->setup.config)};
    losses_report(check->tracker, check->sides[side].run, loss,
                  "seq shows that %s has lost %.0f samples where one run ended and the next began",
                  check->setup.rules.names[side], (double)run->lost);
}

void check_begin_run(Check *check, SkoroSide side, const RunStart *run)
{
    Side *own = &check->sides[side];
    flush_rows(own);
    bool has_lost = run->lost > 0 && !(run->missing <= check->setup.streams[side].max_gap);
    /* Nothing tells which of the two runs they belonged to. */
    if (own->run && has_lost)
        report_loss_between_runs(check, side, run);
    own->run = run_scheduler_begin_run(check->scheduler, side, run);
    /* Before a trigger, nothing is wanted. */
    own->lacks_start = has_lost && !check->setup.streams[side].trigger;
    if (own->lacks_start)
        report_loss_between_runs(check, side, run);
    check_set_trigger_result(check, side, run->origin);
}

void check_await_trigger(Check *check, SkoroSide side, double seconds)
{
    if (side == SKORO_SYSTEM)
        run_coverage_skip(check->sides[side].run->coverage, seconds);
}

void check_set_trigger_result(Check *check, SkoroSide side, TriggerResult origin)
{
    const char *trigger = check->setup.streams[side].trigger;
    check->sides[side].lacks_origin = trigger && origin != TRIGGER_FOUND;
    if (check->sides[side].lacks_origin)
        losses_report(
            check->tracker, check->sides[side].run,
            (Loss){side, REASON_GAP, .until = INFINITY, .is_alarming = origin != TRIGGER_NOT_YET},
            "the %s's run has no time 0, since \"%s\" %s", STREAM_NAMES[side],
            text_excerpt(text_of(trigger)).text,
            origin == TRIGGER_IN_GAP ? "turned true where samples are missing" : "never held");
}

static void report_gap(Check *check, SkoroSide side, const Gap *gap, bool is_alarming)
{
    const char *name = check->setup.rules.names[side];
    Span span = span_shifted((Span){gap->from, gap->until}, check->sides[side].run->epoch);
    NumberText length = duration_rough_text(fabs(gap->until - gap->from));
    Problem message;
    if (gap->cause == GAP_OVERRUN)
        problem_set(
            &message,
            "%s came faster than the monitor could take it, and samples before t=%.14g were lost; "
            "send batches, or split the work among monitors",
            name, span.until);
    else if (gap->cause == GAP_CLOCK_BACK)
        problem_set(&message,
                    "%s set its clock back, and goes on from t=%.14g; if that is a new run, name "
                    "its runs with `run`",
                    name, span.until);
    else if (check->setup.rules.caller_locates_gaps)
        problem_set(&message, "it has a hole of %s before t=%.14g, above `max_gap`", length.text,
                    span.until);
    else
        problem_set(&message, "%s has no sample from t=%.14g to t=%.14g, a hole of %s %s", name,
                    span.from, span.until, length.text,
                    gap->cause == GAP_LONG_STEP      ? "that is above `max_gap`"
                    : gap->cause == GAP_LOST_SAMPLES ? "in which seq shows samples to be lost"
                    : gap->cause == GAP_SILENCE      ? "while it was silent"
                                                     : "where its clock leapt");
    Loss loss = {side,
                 gap->cause == GAP_OVERRUN ? REASON_OVERRUN : REASON_GAP,
                 gap->from,
                 gap->until,
                 .is_alarming = is_alarming,
                 .only_if_wanted = gap->cause != GAP_CLOCK_BACK};
    losses_report(check->tracker, check->sides[side].run, loss, "%s", message.text);
}

void check_gap(Check *check, SkoroSide side, const Gap *gap)
{
    Side *own = &check->sides[side];
    if (!own->run || own->run->points == 0)
        return;
    /* A few lost samples are bridged, since a break would cost a slack on either side. */
    bool is_interpolated =
        gap->cause == GAP_LOST_SAMPLES &&
        gap->missing <= check_config_max_lag(check->setup.config) + (gap->until - gap->from) / 1000;
    if (!is_interpolated)
        resampler_cut(own->rows, gap);
    if (gap->cause == GAP_CLOCK_BACK)
        run_scheduler_set_clock_back(check->scheduler, side, gap->from, gap->until);
    if (!resampler_reads_gap(own->rows, gap))
        return;
    if (is_interpolated)
        run_scheduler_add_interpolated_gap(check->scheduler, side, (Span){gap->from, gap->until});
    if (gap->cause == GAP_CLOCK_FORWARD)
        own->leap = span_shifted((Span){gap->from, gap->until}, own->run->epoch);
    /* These are told of by `stale` and `clock`. */
    bool is_told =
        gap->cause == GAP_CLOCK_FORWARD ||
        (gap->cause == GAP_SILENCE && health_alarms_is_raised(check->health, side, REASON_STALE));
    if (!is_interpolated || !gap->is_allowed)
        report_gap(check, side, gap, !is_interpolated && !gap->is_allowed && !is_told);
}

void check_add(Check *check, SkoroSide side, const Point *point)
{
    Side *own = &check->sides[side];
    Run *run = own->run;
    bool is_first = run->points++ == 0;
    if (is_first) {
        double first = run->inherited.points > 0 ? run->inherited.received.from : point->time;
        run->points += run->inherited.points;
        run->bounds = resampler_begin_run(own->rows, run->epoch, first, own->lacks_start);
        run->received = (Span){first, point->time};
        run_coverage_open(run->coverage, run->bounds, point->time);
    } else if (point->time < run->received.from) {
        if (side == SKORO_SYSTEM)
            run_coverage_receive_earlier(run->coverage, point->time, run->received.from);
        run->received.from = point->time;
    }
    run->received.until = point->time > run->received.until ? point->time : run->received.until;
    if (own->lacks_origin) {
        if (span_clip(run->bounds, point->time) == point->time)
            run_scheduler_add(check->scheduler, side, run->received.until, NULL);
    } else if (!resampler_add(own->rows, point)) {
        losses_report(
            check->tracker, run,
            (Loss){side, REASON_OVERRUN, .until = point->time, .is_alarming = true},
            "more than `buffer` samples waited for a slower signal, and were dropped unchecked");
    }
    bool is_over = point->time > run->bounds.until && resampler_is_over(own->rows);
    if (is_first || is_over != run->is_over) {
        run->is_over = is_over;
        run_scheduler_advance(check->scheduler);
    }
}

void check_set_watermark(Check *check, SkoroSide side, Watermark watermark)
{
    if (check->sides[side].run)
        resampler_set_watermark(check->sides[side].rows, watermark);
}

void check_resume(Check *check)
{
    if (run_scheduler_progress(check->scheduler)->is_behind)
        run_scheduler_advance(check->scheduler);
}

static CheckProgress footing_of(const Check *check)
{
    return (CheckProgress){check->setup.config,
                           run_scheduler_runs(check->scheduler),
                           run_scheduler_progress(check->scheduler),
                           coverage_pending_age(check->tracker),
                           health_alarms_active_on_either(check->health),
                           check->watchdog.is_reference_behind};
}

static void watch_inputs(Check *check, const TickContext *tick, SkoroSide side,
                         const Derivation *derivation, size_t signal)
{
    const Side *own = &check->sides[side];
    Problem why;
    for (size_t k = 0; k < derivation->count; k++) {
        if (!watchdog_lacks(tick, side, derivation->inputs[k].column, &why))
            continue;
        double time = own->run ? own->run->received.until : NAN;
        losses_report(check->tracker, own->run,
                      (Loss){side, REASON_BAD_DATA, .until = time,
                             .signal = derivation->inputs[k].name, .is_alarming = true},
                      "%s", why.text);
        if (!isnan(time) && !own->lacks_origin)
            resampler_stop_waiting(own->rows, signal, k, time);
    }
}

static void watch_signals(Check *check, const TickContext *tick, SkoroSide side)
{
    const Run *run = check->sides[side].run;
    const CheckInputs *inputs = check->setup.inputs[side];
    if (check->setup.triggers[side] && (!run || run->points == 0)) {
        watch_inputs(check, tick, side, check->setup.triggers[side], 0);
        return;
    }
    for (size_t k = 0; k < inputs->count; k++)
        watch_inputs(check, tick, side, &inputs->items[k], k);
}

/* A leap that the other side follows in time raises no `clock`, and is still a hole. */
static void watch_leap(Check *check, SkoroSide side)
{
    Span *leap = &check->sides[side].leap;
    if (health_alarms_active_on_either(check->health) >> REASON_CLOCK & 1U)
        leap->until = NAN;
    if (!(runs_latest_time(run_scheduler_runs(check->scheduler), !side) >= leap->until))
        return;
    losses_report(
        check->tracker, check->sides[side].run,
        (Loss){side, REASON_GAP, .until = -INFINITY, .is_alarming = true},
        "%s leapt from t=%.14g to t=%.14g, and nothing between was compared; if its steps "
        "are that long, set `max_gap`",
        check->setup.rules.names[side], leap->from, leap->until);
    leap->until = NAN;
}

static bool is_system_stale(const Check *check)
{
    return health_alarms_is_raised(check->health, SKORO_SYSTEM, REASON_STALE);
}

/* The system is stale, and the reference has nothing more to say about its run. */
static bool has_paused(const Check *check, const TickContext *tick)
{
    const Run *reference = runs_front(run_scheduler_runs(check->scheduler), SKORO_REFERENCE);
    double quiet = tick->now - timeline_stats(tick->streams[SKORO_REFERENCE].timeline)->advanced_at;
    return is_system_stale(check) && reference && !tick->reference.delay_cause &&
           (reference->has_ended || !(quiet <= tick->streams[SKORO_SYSTEM].config->stale_after));
}

void check_tick(Check *check, const TickContext *tick)
{
    for (SkoroSide side = 0; side < 2; side++)
        watch_signals(check, tick, side);
    run_scheduler_update_coverage(check->scheduler);
    const StreamView *system = &tick->streams[SKORO_SYSTEM];
    double buffering_since = timeline_buffering_since(system->timeline);
    coverage_tick(check->tracker, tick->now, buffering_since);
    check->is_held_up =
        tick->now - fmin(tick->behind_since, buffering_since) > system->config->stale_after;
    CheckProgress check_progress = footing_of(check);
    /* It shows before it is an alarm. */
    check->is_reference_delayed =
        tick->reference.delay_cause &&
        check_progress.waited > tick->streams[SKORO_REFERENCE].config->stale_after / 4;
    watchdog_tick(&check->watchdog, check->health, &check_progress, tick);
    for (SkoroSide side = 0; side < 2; side++)
        watch_leap(check, side);
    run_scheduler_note_silence(check->scheduler, is_system_stale(check));
    if (!has_paused(check, tick))
        return;
    for (Side *own = check->sides; own < check->sides + 2; own++) {
        if (own->run)
            own->run->join_stats = resampler_pause(own->rows);
    }
    run_scheduler_pause(check->scheduler);
}

void check_finish(Check *check)
{
    flush_rows(&check->sides[0]);
    flush_rows(&check->sides[1]);
    run_scheduler_finish(check->scheduler);
    check->sides[0].run = check->sides[1].run = NULL;
    check_flush_incidents(check);
}

void check_flush_incidents(Check *check)
{
    matcher_flush_incidents(check->matcher);
}

void check_clear_all(Check *check, const char *message)
{
    matcher_clear(check->matcher, pair_common_time(run_scheduler_progress(check->scheduler)),
                  message);
    for (SkoroSide side = 0; side < 2; side++) {
        for (AlarmReason reason = 0; reason < REASONS; reason++)
            health_alarms_clear(check->health, side, reason,
                                runs_latest_time(run_scheduler_runs(check->scheduler), side),
                                message);
    }
}

void check_raise_gap(Check *check, const char *message)
{
    Run *run = check->sides[SKORO_SYSTEM].run;
    double time = run && run->points > 0 ? run->received.until : -INFINITY;
    losses_report(check->tracker, run,
                  (Loss){SKORO_SYSTEM, REASON_GAP, .until = time, .is_alarming = true}, "%s",
                  message);
}

/* "ok" comes from the ledger alone. */
static CheckState state_of(const Check *check, const CheckStatus *status)
{
    if (status->alarming != 0)
        return CHECK_ALARM;
    if (status->active != 0)
        return CHECK_WARNING;
    const StreamConfig *streams = check->setup.streams;
    CheckProgress check_progress = footing_of(check);
    const Run *system = runs_front(check_progress.runs, SKORO_SYSTEM);
    bool is_excluded = !system || (system->is_over && !system->has_ended);
    double timeout =
        streams[watchdog_awaits_reference(&check_progress) ? SKORO_REFERENCE : SKORO_SYSTEM]
            .stale_after;
    return !is_excluded && !check->is_held_up && !status->is_behind &&
                   coverage_is_up_to_date(check->tracker,
                                          fmax(streams[0].stale_after, streams[1].stale_after),
                                          timeout)
               ? CHECK_OK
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
                          .until = pair_common_time(run_scheduler_progress(check->scheduler)),
                          .coverage = coverage_total(check->tracker),
                          .signal = alarm.signal,
                          .conforms_since = match->conforms ? match->last_violation : INFINITY,
                          .warnings = warning.count,
                          .is_behind = run_scheduler_progress(check->scheduler)->is_behind ||
                                       check->is_reference_delayed};
    status.active = status.alarming | (unsigned)warning.is_raised << REASON_DISTANCE;
    if (check->announced_pair == run_scheduler_progress(check->scheduler)->opened)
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
            runs_held(run_scheduler_runs(check->scheduler), side) +
            skoro_monitor_history(matcher_monitor(check->matcher), side,
                                  fmax(status.until, -INFINITY), INFINITY, NULL, NULL);
    return status;
}

bool check_awaits_reference(const Check *check)
{
    CheckProgress check_progress = footing_of(check);
    return check_progress.active == 0 && watchdog_awaits_reference(&check_progress);
}

bool check_copy_diagnosis_input(const Check *check, DiagnosisInput *diagnosis_input)
{
    const PendingDiagnoses *diagnoses = matcher_diagnoses(check->matcher);
    return diagnoses && pending_diagnoses_copy_input(diagnoses, diagnosis_input);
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
    plot_history_prepend(matcher_plot_history(check->matcher), span, snapshot);
    uncompared_spans_add_all(&snapshot->uncompared, run_scheduler_uncompared(check->scheduler),
                             span);
}

double check_reached(const Check *check)
{
    const double *reached = run_scheduler_progress(check->scheduler)->reached;
    return fmin(reached[0], reached[1]);
}

double check_mean_period(const Check *check)
{
    const Polyline *polylines = run_scheduler_progress(check->scheduler)->polylines;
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

static const SavedField WATCHDOG_FIELDS[] = {
    SAVED_MOMENT(Watchdog, reference_led_at),
    SAVED_MOMENT(Watchdog, clocks_parted_at),
    SAVED(Watchdog, is_reference_behind),
    {0},
};

static const SavedField CHECK_FIELDS[] = {
    SAVED_STRUCT(Check, watchdog, WATCHDOG_FIELDS),
    SAVED_STRUCT(Check, sides[0].leap, SPAN_FIELDS),
    SAVED_STRUCT(Check, sides[1].leap, SPAN_FIELDS),
    {0},
};

void check_serialize(Check *check, SavedState *saved)
{
    run_scheduler_serialize(check->scheduler, saved);
    coverage_serialize(check->tracker, run_scheduler_progress(check->scheduler)->steps, saved);
    health_alarms_serialize(check->health, saved);
    matcher_serialize(check->matcher, saved);
    if (saved_state_fields(saved, CHECK_FIELDS, check))
        check->first_seq = 0;
}

ReplayMark check_replay_mark(const Check *check)
{
    return replay_mark_of(run_scheduler_runs(check->scheduler));
}

bool check_has_passed(const Check *check, const ReplayMark *replay_mark)
{
    CheckProgress check_progress = footing_of(check);
    return replay_mark_is_passed(replay_mark, &check_progress) ||
           (run_scheduler_is_paused(check->scheduler) &&
            replay_mark_is_final(replay_mark, &check_progress));
}
