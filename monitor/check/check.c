#include "check.h"

#include "adapters/base/memory.h"
#include "adapters/base/unknown.h"
#include "holdup_alarms.h"
#include "monitor/config/piped.h"
#include "rows.h"
#include "skoro/analysis.h"

static const char *const LIVE_NAMES[2] = {"the reference", "the system"};

typedef struct {
    Check *check;
    SkoroSide side;
    Rows *rows;
    Run *run;          /* the one being heard, or null */
    Span leap;         /* of its clock, with the epoch, while no alarm has told of it; or NaN */
    bool lacks_origin; /* in this run, so none of its points can be placed */
    bool lacks_start;  /* of this run, for all that is known */
} Side;

struct Check {
    CheckSetup setup;
    const char *const *names;
    size_t buffers[2];
    Side sides[2];
    Codebook *book;
    Ledger *ledger;
    Blindness *blindness;
    Matcher *matcher;
    Pairing *pairing;
    uint64_t runs[VERDICTS];
    uint64_t announced_pair; /* the last in which there was an event */
    int64_t first_seq;       /* of that pair */
    HoldupAlarms holdups;
    bool is_held_up; /* samples have waited too long on their way to the ledger */
    bool is_model_behind;
};

/* The label of the run that an event is about, or null. */
static const RunLabel *label_for(const Check *check, const AlarmEvent *event)
{
    const Runs *runs = pairing_runs(check->pairing);
    if (event->reason != REASON_DISTANCE)
        return NULL;
    for (SkoroSide side = 2; side-- > 0;) {
        const Run *run = runs_front(runs, side);
        if (run && run_label_is_given(&run->label))
            return &run->label;
    }
    return NULL;
}

static int64_t announce(void *context, AlarmEvent *event)
{
    Check *check = context;
    const CheckListener *listener = &check->setup.listener;
    event->check = check->setup.config->name;
    event->rig = check->setup.rig;
    event->run = label_for(check, event);
    int64_t seq = listener->alarm(listener->context, event);
    uint64_t pair = pairing_progress(check->pairing)->opened;
    check->first_seq = pair == check->announced_pair ? check->first_seq : seq;
    check->announced_pair = pair;
    if (event->is_raised && event->reason != REASON_DISTANCE && listener->incident) {
        SkoroSide side = event->stream == STREAM_NAMES[SKORO_SYSTEM];
        double time = pairing_progress(check->pairing)->lines[side].span.until;
        listener->incident(listener->context, check,
                           &(Incident){seq, event->reason, -INFINITY, time, time, 0});
    }
    return seq;
}

static void pass_incident_on(void *context, const Incident *incident)
{
    const Check *check = context;
    check->setup.listener.incident(check->setup.listener.context, check, incident);
}

static void pass_diagnosis_on(void *context, int64_t seq, Diagnosis diagnosis)
{
    const CheckListener *listener = &((const Check *)context)->setup.listener;
    listener->diagnosed(listener->context, seq, diagnosis);
}

static void pass_stretch_on(void *context, Span stretch)
{
    const Check *check = context;
    check->setup.listener.compared(check->setup.listener.context, check,
                                   pairing_progress(check->pairing)->opened, stretch);
}

static void pass_report_on(void *context, const RunReport *report)
{
    Check *check = context;
    check->runs[report->verdict]++;
    if (check->setup.listener.run)
        check->setup.listener.run(check->setup.listener.context, check, report);
}

static void take_row(void *context, double time, const double *values)
{
    const Side *own = context;
    pairing_add(own->check->pairing, own->side, time, values);
}

static void take_exclusion(void *context, Span span)
{
    const Side *own = context;
    pairing_exclude(own->check->pairing, own->side, span);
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
        codebook_explain(own->check->book, bad->signal, bad->value, time, &why);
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
    if (bad->goes_on && deferred_extend(&own->run->deferred, signal, bad->time))
        return;
    bool has_halted = is_unknown(bad->value) && unknown_kind(bad->value) == UNKNOWN_HALTED;
    Problem why =
        is_unknown(bad->value) ? unknown_reason(bad->value) : explain_value(own, bad, signal);
    pairing_lose_if_wanted(check->pairing, own->side,
                           (DeferredLoss){{bad->time, bad->time},
                                          has_halted ? REASON_STALE : REASON_BAD_DATA,
                                          signal,
                                          true,
                                          .message = why.text});
}

Check *check_create(const CheckSetup *setup)
{
    const CheckConfig *config = setup->config;
    const CheckListener *listener = &setup->listener;
    bool is_offline = setup->files[0] != NULL;
    Check *check = allocate(1, sizeof *check);
    *check =
        (Check){.setup = *setup, .book = codebook_create(config), .holdups = HOLDUP_ALARMS_NONE};
    check->names = is_offline ? check->setup.files : LIVE_NAMES;
    for (SkoroSide side = 0; side < 2; side++) {
        Side *own = &check->sides[side];
        check->buffers[side] = is_offline ? SIZE_MAX : setup->streams[side].buffer;
        *own = (Side){check, side,
                      rows_create(&(RowsSetup){config, setup->recipes[side], check->book,
                                               check->buffers[side], take_row, take_exclusion,
                                               refuse_value, own}),
                      .leap = {NAN, NAN}};
    }
    Policy policy = policy_of(config);
    check->blindness = blindness_create(announce, check);
    check->ledger =
        ledger_create(&policy, fmax(setup->streams[0].stale_after, setup->streams[1].stale_after),
                      check->blindness);
    check->matcher = matcher_create(&(MatcherSetup){
        config, check->book, check->buffers, announce, listener->incident ? pass_incident_on : NULL,
        listener->diagnosed ? pass_diagnosis_on : NULL, check});
    if (!check->matcher) {
        check_destroy(check);
        return NULL;
    }
    check->pairing = pairing_create(&(PairingSetup){
        config, check->names, check->buffers, is_offline,
        !is_offline && setup->streams[SKORO_REFERENCE].file,
        setup->streams[SKORO_REFERENCE].model.path != NULL, streams_are_scripted(setup->streams),
        check->ledger, check->matcher, check->blindness, pass_report_on,
        listener->compared ? pass_stretch_on : NULL,
        listener->wants_all_compared ? config->horizon / 2 : INFINITY, check, setup->grants,
        setup->shelf});
    return check;
}

void check_destroy(Check *check)
{
    if (!check)
        return;
    for (size_t side = 0; side < 2; side++)
        rows_destroy(check->sides[side].rows);
    pairing_destroy(check->pairing);
    matcher_destroy(check->matcher);
    ledger_destroy(check->ledger);
    blindness_destroy(check->blindness);
    codebook_destroy(check->book);
    free(check);
}

static void flush_rows(Side *own)
{
    if (own->run)
        own->run->joining = rows_flush(own->rows);
}

static void report_loss_between_runs(Check *check, SkoroSide side, const RunStart *run)
{
    pairing_lose(check->pairing, side, REASON_GAP, NULL, -INFINITY,
                 run->missing > check_config_slack(check->setup.config),
                 "seq shows that %s has lost %.0f samples where one run ended and the next began",
                 check->names[side], (double)run->lost);
}

void check_begin_run(Check *check, SkoroSide side, const RunStart *run)
{
    Side *own = &check->sides[side];
    flush_rows(own);
    bool has_lost = run->lost > 0 && !(run->missing <= check->setup.streams[side].max_gap);
    /* Nothing tells which of the two runs they belonged to. */
    if (own->run && has_lost)
        report_loss_between_runs(check, side, run);
    own->run = pairing_begin_run(check->pairing, side, run);
    /* Before a trigger, nothing is wanted. */
    own->lacks_start = has_lost && !check->setup.streams[side].trigger;
    if (own->lacks_start)
        report_loss_between_runs(check, side, run);
    check_set_origin(check, side, run->origin);
}

void check_await_origin(Check *check, SkoroSide side, double seconds)
{
    if (side == SKORO_SYSTEM)
        account_skip(check->sides[side].run->account, seconds);
}

void check_set_origin(Check *check, SkoroSide side, Origin origin)
{
    const char *trigger = check->setup.streams[side].trigger;
    check->sides[side].lacks_origin = trigger && origin != ORIGIN_KNOWN;
    if (check->sides[side].lacks_origin)
        pairing_lose(check->pairing, side, REASON_GAP, NULL, INFINITY, origin != ORIGIN_NOT_YET,
                     "the %s's run has no time 0, since \"%s\" %s", STREAM_NAMES[side],
                     text_excerpt(text_of(trigger)).text,
                     origin == ORIGIN_IN_HOLE ? "turned true where samples are missing"
                                              : "never held");
}

static void report_hole(Check *check, SkoroSide side, const Hole *hole, bool is_grave)
{
    const char *name = check->names[side];
    Span span = span_shifted((Span){hole->from, hole->until}, check->sides[side].run->epoch);
    Numeral length = duration_rough_text(fabs(hole->until - hole->from));
    Problem message;
    if (hole->cause == HOLE_OVERRUN)
        problem_set(
            &message,
            "%s came faster than the monitor could take it, and samples before t=%.14g were lost; "
            "send batches, or split the work among monitors",
            name, span.until);
    else if (hole->cause == HOLE_SET_BACK)
        problem_set(&message,
                    "%s set its clock back, and goes on from t=%.14g; if that is a new run, name "
                    "its runs with `run`",
                    name, span.until);
    else if (check->setup.files[side])
        problem_set(&message, "it has a hole of %s before t=%.14g, above `max_gap`", length.text,
                    span.until);
    else
        problem_set(&message, "%s has no sample from t=%.14g to t=%.14g, a hole of %s %s", name,
                    span.from, span.until, length.text,
                    hole->cause == HOLE_GAP       ? "that is above `max_gap`"
                    : hole->cause == HOLE_LOSS    ? "in which seq shows samples to be lost"
                    : hole->cause == HOLE_SILENCE ? "while it was silent"
                                                  : "where its clock leapt");
    Reason reason = hole->cause == HOLE_OVERRUN ? REASON_OVERRUN : REASON_GAP;
    if (hole->cause == HOLE_SET_BACK)
        pairing_lose(check->pairing, side, reason, NULL, hole->until, is_grave, "%s", message.text);
    else
        pairing_lose_if_wanted(
            check->pairing, side,
            (DeferredLoss){
                {hole->from, hole->until}, reason, NULL, is_grave, .message = message.text});
}

void check_hole(Check *check, SkoroSide side, const Hole *hole)
{
    Side *own = &check->sides[side];
    if (!own->run || own->run->points == 0)
        return;
    /* A few lost samples are bridged, since a break would cost a slack on either side. */
    bool is_bridged =
        hole->cause == HOLE_LOSS && hole->missing <= check_config_slack(check->setup.config) +
                                                         (hole->until - hole->from) / 1000;
    if (!is_bridged)
        rows_cut(own->rows, hole);
    if (hole->cause == HOLE_SET_BACK)
        pairing_set_back(check->pairing, side, hole->from, hole->until);
    if (!rows_feel(own->rows, hole))
        return;
    if (is_bridged)
        pairing_bridge(check->pairing, side, (Span){hole->from, hole->until});
    if (hole->cause == HOLE_LEAP)
        own->leap = span_shifted((Span){hole->from, hole->until}, own->run->epoch);
    /* These are told of by `stale` and `clock`. */
    bool is_told =
        hole->cause == HOLE_LEAP ||
        (hole->cause == HOLE_SILENCE && blindness_is_raised(check->blindness, side, REASON_STALE));
    if (!is_bridged || !hole->is_allowed)
        report_hole(check, side, hole, !is_bridged && !hole->is_allowed && !is_told);
}

void check_add(Check *check, SkoroSide side, const Point *point)
{
    Side *own = &check->sides[side];
    Run *run = own->run;
    bool is_first = run->points++ == 0;
    if (is_first) {
        double first = run->prelude.points > 0 ? run->prelude.heard.from : point->time;
        run->points += run->prelude.points;
        run->bounds = rows_begin_run(own->rows, run->epoch, first, own->lacks_start);
        run->heard = (Span){first, point->time};
        account_open(run->account, run->bounds, point->time);
    } else if (point->time < run->heard.from) {
        if (side == SKORO_SYSTEM)
            account_receive_earlier(run->account, point->time, run->heard.from);
        run->heard.from = point->time;
    }
    run->heard.until = point->time > run->heard.until ? point->time : run->heard.until;
    if (own->lacks_origin) {
        if (span_clip(run->bounds, point->time) == point->time)
            pairing_add(check->pairing, side, run->heard.until, NULL);
    } else if (!rows_add(own->rows, point)) {
        pairing_lose(
            check->pairing, side, REASON_OVERRUN, NULL, point->time, true,
            "more than `buffer` samples waited for a slower signal, and were dropped unchecked");
    }
    bool is_over = point->time > run->bounds.until && rows_are_over(own->rows);
    if (is_first || is_over != run->is_over) {
        run->is_over = is_over;
        pairing_flow(check->pairing);
    }
}

void check_settle(Check *check, SkoroSide side, Settled settled)
{
    if (check->sides[side].run)
        rows_settle(check->sides[side].rows, settled);
}

void check_resume(Check *check)
{
    if (pairing_progress(check->pairing)->is_behind)
        pairing_flow(check->pairing);
}

static Footing footing_of(const Check *check)
{
    return (Footing){check->setup.config,
                     pairing_runs(check->pairing),
                     pairing_progress(check->pairing),
                     ledger_wait(check->ledger),
                     blindness_active_on_either(check->blindness),
                     check->holdups.is_reference_behind};
}

static void watch_inputs(Check *check, const Outlook *outlook, SkoroSide side,
                         const Derivation *derivation, size_t signal)
{
    const Side *own = &check->sides[side];
    Problem why;
    for (size_t k = 0; k < derivation->count; k++) {
        if (!holdup_lacks(outlook, side, derivation->inputs[k].column, &why))
            continue;
        double time = own->run ? own->run->heard.until : NAN;
        pairing_lose(check->pairing, side, REASON_BAD_DATA, derivation->inputs[k].name, time, true,
                     "%s", why.text);
        if (!isnan(time) && !own->lacks_origin)
            rows_give_up(own->rows, signal, k, time);
    }
}

static void watch_signals(Check *check, const Outlook *outlook, SkoroSide side)
{
    const Run *run = check->sides[side].run;
    const Recipe *recipe = check->setup.recipes[side];
    if (check->setup.triggers[side] && (!run || run->points == 0)) {
        watch_inputs(check, outlook, side, check->setup.triggers[side], 0);
        return;
    }
    for (size_t k = 0; k < recipe->count; k++)
        watch_inputs(check, outlook, side, &recipe->items[k], k);
}

/* A leap that the other side follows in time raises no `clock`, and is still a hole. */
static void watch_leap(Check *check, SkoroSide side)
{
    Span *leap = &check->sides[side].leap;
    if (blindness_active_on_either(check->blindness) >> REASON_CLOCK & 1U)
        leap->until = NAN;
    if (!(runs_latest_time(pairing_runs(check->pairing), !side) >= leap->until))
        return;
    pairing_lose(check->pairing, side, REASON_GAP, NULL, -INFINITY, true,
                 "%s leapt from t=%.14g to t=%.14g, and nothing between was compared; if its steps "
                 "are that long, set `max_gap`",
                 check->names[side], leap->from, leap->until);
    leap->until = NAN;
}

static bool is_system_stale(const Check *check)
{
    return blindness_is_raised(check->blindness, SKORO_SYSTEM, REASON_STALE);
}

/* The system is stale, and the reference has nothing more to say about its run. */
static bool has_paused(const Check *check, const Outlook *outlook)
{
    const Run *reference = runs_front(pairing_runs(check->pairing), SKORO_REFERENCE);
    double quiet =
        outlook->now - timeline_hearing(outlook->streams[SKORO_REFERENCE].timeline)->advanced_at;
    return is_system_stale(check) && reference && !outlook->model.holdup &&
           (reference->has_ended || !(quiet <= outlook->streams[SKORO_SYSTEM].config->stale_after));
}

void check_watch(Check *check, const Outlook *outlook)
{
    for (SkoroSide side = 0; side < 2; side++)
        watch_signals(check, outlook, side);
    pairing_book(check->pairing);
    const StreamView *system = &outlook->streams[SKORO_SYSTEM];
    double doubting_since = timeline_doubting_since(system->timeline);
    ledger_tend(check->ledger, outlook->now, doubting_since);
    check->is_held_up =
        outlook->now - fmin(outlook->behind_since, doubting_since) > system->config->stale_after;
    Footing footing = footing_of(check);
    /* It shows before it is an alarm. */
    check->is_model_behind =
        outlook->model.holdup &&
        footing.waited > outlook->streams[SKORO_REFERENCE].config->stale_after / 4;
    holdup_alarms_watch(&check->holdups, check->blindness, &footing, outlook);
    for (SkoroSide side = 0; side < 2; side++)
        watch_leap(check, side);
    pairing_note_silence(check->pairing, is_system_stale(check));
    if (!has_paused(check, outlook))
        return;
    for (Side *own = check->sides; own < check->sides + 2; own++) {
        if (own->run)
            own->run->joining = rows_pause(own->rows);
    }
    pairing_pause(check->pairing);
}

void check_finish(Check *check)
{
    flush_rows(&check->sides[0]);
    flush_rows(&check->sides[1]);
    pairing_finish(check->pairing);
    check->sides[0].run = check->sides[1].run = NULL;
    check_settle_incidents(check);
}

void check_settle_incidents(Check *check)
{
    matcher_settle_incidents(check->matcher);
}

void check_clear_all(Check *check, const char *message)
{
    matcher_clear(check->matcher, pair_common_time(pairing_progress(check->pairing)), message);
    for (SkoroSide side = 0; side < 2; side++) {
        for (Reason reason = 0; reason < REASONS; reason++)
            blindness_clear(check->blindness, side, reason,
                            runs_latest_time(pairing_runs(check->pairing), side), message);
    }
}

void check_raise_gap(Check *check, const char *message)
{
    const Run *run = check->sides[SKORO_SYSTEM].run;
    double time = run && run->points > 0 ? run->heard.until : -INFINITY;
    pairing_lose(check->pairing, SKORO_SYSTEM, REASON_GAP, NULL, time, true, "%s", message);
}

/* "ok" comes from the ledger alone. */
static State state_of(const Check *check, const CheckStatus *status)
{
    if (status->alarming != 0)
        return STATE_ALARM;
    if (status->active != 0)
        return STATE_WARNING;
    const StreamConfig *streams = check->setup.streams;
    Footing footing = footing_of(check);
    const Run *system = runs_front(footing.runs, SKORO_SYSTEM);
    bool is_excluded = !system || (system->is_over && !system->has_ended);
    double patience =
        streams[holdup_awaits_reference(&footing) ? SKORO_REFERENCE : SKORO_SYSTEM].stale_after;
    return !is_excluded && !check->is_held_up && !status->is_behind &&
                   ledger_is_up_to_date(check->ledger,
                                        fmax(streams[0].stale_after, streams[1].stale_after),
                                        patience)
               ? STATE_OK
               : STATE_WAITING;
}

CheckStatus check_status(Check *check)
{
    pairing_book(check->pairing);
    const MatchProgress *match = matcher_progress(check->matcher);
    AlarmState warning = matcher_alarm(check->matcher, LEVEL_WARNING),
               alarm = matcher_alarm(check->matcher, LEVEL_ALARM);
    CheckStatus status = {.alarming = blindness_active_on_either(check->blindness) |
                                      (unsigned)alarm.is_raised << REASON_DISTANCE,
                          .epoch = match->epoch,
                          .until = pair_common_time(pairing_progress(check->pairing)),
                          .coverage = ledger_coverage(check->ledger),
                          .signal = alarm.signal,
                          .conforms_since = match->conforms ? match->last_violation : INFINITY,
                          .warnings = warning.count,
                          .is_behind = pairing_progress(check->pairing)->is_behind ||
                                       check->is_model_behind};
    status.active = status.alarming | (unsigned)warning.is_raised << REASON_DISTANCE;
    if (check->announced_pair == pairing_progress(check->pairing)->opened)
        status.first_seq = check->first_seq;
    if (matcher_inquests(check->matcher))
        status.diagnosis = inquests_diagnosis(matcher_inquests(check->matcher));
    status.state = state_of(check, &status);
    for (Reason reason = 0; reason < REASONS; reason++)
        status.alarms[reason] =
            reason == REASON_DISTANCE ? alarm.count : blindness_count(check->blindness, reason);
    memcpy(status.runs, check->runs, sizeof status.runs);
    for (SkoroSide side = 0; side < 2; side++)
        status.held[side] =
            runs_held(pairing_runs(check->pairing), side) +
            skoro_monitor_history(matcher_monitor(check->matcher), side,
                                  fmax(status.until, -INFINITY), INFINITY, NULL, NULL);
    return status;
}

bool check_awaits_reference(const Check *check)
{
    Footing footing = footing_of(check);
    return footing.active == 0 && holdup_awaits_reference(&footing);
}

bool check_exhibit(const Check *check, Exhibit *exhibit)
{
    const Inquests *inquests = matcher_inquests(check->matcher);
    return inquests && inquests_exhibit(inquests, exhibit);
}

void check_suggest(Check *check, int64_t seq, Diagnosis diagnosis)
{
    if (matcher_inquests(check->matcher))
        inquests_suggest(matcher_inquests(check->matcher), seq, diagnosis);
}

void check_begin_snapshot(const Check *check, Span span, Snapshot *snapshot)
{
    snapshot_begin(snapshot, check->setup.config, check->setup.rig,
                   matcher_progress(check->matcher)->epoch, matcher_monitor(check->matcher), span);
    snapshot_set_book(snapshot, check->book);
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

void check_picture(const Check *check, Span span, Snapshot *snapshot)
{
    check_snapshot(check, span, snapshot);
    past_prepend(matcher_past(check->matcher), span, snapshot);
    shades_add_all(&snapshot->shades, pairing_shades(check->pairing), span);
}

double check_reached(const Check *check)
{
    const double *reached = pairing_progress(check->pairing)->reached;
    return fmin(reached[0], reached[1]);
}

double check_mean_period(const Check *check)
{
    const Line *lines = pairing_progress(check->pairing)->lines;
    double period = 0;
    for (const Line *line = lines; line < lines + 2; line++)
        period = fmax(period, (line->span.until - line->span.from) / fmax(1, (double)line->rows));
    return period;
}

const CheckSetup *check_setup(const Check *check)
{
    return &check->setup;
}

void check_memo_runs(Check *check, Memo *memo)
{
    pairing_memo_runs(check->pairing, memo);
}

void check_memo(Check *check, Memo *memo)
{
    pairing_memo(check->pairing, memo);
    ledger_memo(check->ledger, pairing_progress(check->pairing)->steps, memo);
    blindness_memo(check->blindness, memo);
    matcher_memo(check->matcher, memo);
    memo_moment(memo, &check->holdups.reference_led_at);
    memo_moment(memo, &check->holdups.clocks_parted_at);
    memo_flag(memo, &check->holdups.is_reference_behind);
    for (size_t side = 0; side < 2; side++)
        span_memo(&check->sides[side].leap, memo);
    if (!memo_is_read(memo))
        return;
    check->first_seq = 0;
    /* Counts begin at 0 in each monitor, or an alert would take an old alarm for a new one. */
    memset(check->runs, 0, sizeof check->runs);
}

Milestone check_milestone(const Check *check)
{
    return milestone_of(pairing_runs(check->pairing));
}

bool check_has_passed(const Check *check, const Milestone *milestone)
{
    Footing footing = footing_of(check);
    return milestone_is_passed(milestone, &footing) ||
           (pairing_is_paused(check->pairing) && milestone_is_final(milestone, &footing));
}
