#include "check.h"

#include "adapters/memory.h"
#include "core/analysis.h"

enum { TOLERANCES_OF_AFTERMATH = 10 };

static double stream_time(const Check *check, double time)
{
    return check->gate.epoch + time;
}

double check_compared_until(const Check *check)
{
    double reference = check->gate.sides[0].newest, system = check->gate.sides[1].newest;
    return isnan(reference + system) ? NAN : fmin(reference, system);
}

static AlarmEvent event_for(const Check *check, const Alarm *alarm, Reason reason,
                            const char *message)
{
    return (AlarmEvent){.check = check->config->name,
                        .rig = check->rig,
                        .is_raised = alarm->is_raised,
                        .reason = reason,
                        .signal = alarm->signal,
                        .detected_at = alarm->detected_at,
                        .cleared_at = NAN,
                        .reference = NAN,
                        .system = NAN,
                        .threshold = NAN,
                        .message = message};
}

static void settle_incident(Check *check, Judge *judge)
{
    int64_t seq = judge->incident.seq;
    judge->incident.seq = 0;
    if (seq != 0 && check->listener.incident)
        check->listener.incident(check->listener.context, check, seq, REASON_DISTANCE,
                                 judge->incident.since, judge->incident.time);
}

void check_settle_incidents(Check *check)
{
    for (size_t k = 0; k < JUDGES; k++)
        settle_incident(check, &check->judges[k]);
}

static void describe_blame(const Check *check, SkoroBlame blame, double threshold, Buffer *message)
{
    const CheckConfig *config = check->config;
    const SkoroSignal *signal = &config->signals[blame.signal];
    double gap = blame.system - blame.reference;
    gap = signal->wrap > 0 ? remainder(gap, signal->wrap) : gap;
    double allowed = fmax(signal->tolerance,
                          signal->relative * fmax(fabs(blame.reference), fabs(blame.system))) *
                     threshold;
    buffer_print(message, "%s is %.4g %s the reference (%.7g against %.7g at t=%.14g)",
                 config->names.items[blame.signal], fabs(gap), gap < 0 ? "below" : "above",
                 blame.system, blame.reference, stream_time(check, blame.time));
    if (config->time_tolerance > 0)
        buffer_print(message, ", and no shift in time of up to %s brings",
                     duration_rough_text(threshold * config->time_tolerance).text);
    else
        buffer_add_text(message, ", which does not leave");
    if (fabs(gap) > allowed || config->names.count == 1)
        buffer_print(message, " it within %.4g", allowed);
    else
        buffer_add_text(message, " the signals together within their tolerances");
}

static void announce_violation(Check *check, Judge *judge, SkoroBlame blame, double since,
                               double time)
{
    Buffer message = {0};
    describe_blame(check, blame, judge->threshold, &message);
    judge->alarm.signal = check->config->names.items[blame.signal];
    judge->raised_count++;
    AlarmEvent event = event_for(check, &judge->alarm, REASON_DISTANCE, message.data);
    event.is_warning = judge == &check->judges[JUDGE_WARNING];
    event.reference = blame.reference;
    event.system = blame.system;
    event.threshold = judge->threshold;
    settle_incident(check, judge);
    judge->incident.seq = check->listener.alarm(check->listener.context, &event);
    judge->incident.since = since;
    judge->incident.time = time;
    buffer_free(&message);
}

static void announce_conforming(Check *check, const Judge *judge, double time, const char *message)
{
    AlarmEvent event = event_for(check, &judge->alarm, REASON_DISTANCE, message);
    event.is_warning = judge == &check->judges[JUDGE_WARNING];
    event.cleared_at = stream_time(check, time);
    event.threshold = judge->threshold;
    check->listener.alarm(check->listener.context, &event);
}

static void apply_verdict(Check *check, Judge *judge, double time)
{
    if (judge->verdict == SKORO_VIOLATES) {
        if (judge == &check->judges[JUDGE_ALARM])
            check->last_violation = time;
        SkoroBlame blame;
        if (alarm_raise(&judge->alarm, stream_time(check, time)) == TRANSITION_RAISED &&
            skoro_monitor_blame(judge->monitor, &blame) == SKORO_OK)
            announce_violation(check, judge, blame, skoro_monitor_span(judge->monitor).since, time);
    } else if (judge->verdict == SKORO_CONFORMS && judge->alarm.is_raised) {
        SkoroSpan span = skoro_monitor_span(judge->monitor);
        if (alarm_heal(&check->policy, &judge->alarm, span) == TRANSITION_CLEARED)
            announce_conforming(check, judge, span.until, "the streams conform again");
    }
    if (judge->incident.seq != 0 &&
        check_compared_until(check) >= judge->incident.time + check->aftermath)
        settle_incident(check, judge);
}

static bool heals_by_itself(Reason reason)
{
    return reason == REASON_GAP || reason == REASON_BAD_DATA || reason == REASON_OVERRUN;
}

static void announce_blindness(Check *check, SkoroSide side, Reason reason, const char *message)
{
    const Alarm *alarm = &check->sides[side].blind[reason];
    AlarmEvent event = event_for(check, alarm, reason, message);
    event.stream = STREAM_NAMES[side];
    if (heals_by_itself(reason))
        check->healing += alarm->is_raised ? 1 : -1U;
    if (!alarm->is_raised)
        event.cleared_at = stream_time(check, gate_latest(&check->gate, side));
    check->blind_counts[reason] += alarm->is_raised;
    int64_t seq = check->listener.alarm(check->listener.context, &event);
    if (alarm->is_raised && check->listener.incident)
        check->listener.incident(check->listener.context, check, seq, reason, -INFINITY,
                                 check->gate.sides[side].newest);
}

static void raise_blindness(Check *check, SkoroSide side, Reason reason, const char *signal,
                            const char *message)
{
    Alarm *alarm = &check->sides[side].blind[reason];
    if (alarm_raise(alarm, stream_time(check, gate_latest(&check->gate, side))) !=
        TRANSITION_RAISED)
        return;
    alarm->signal = signal;
    announce_blindness(check, side, reason, message);
}

void check_raise(Check *check, SkoroSide side, Reason reason, const char *signal,
                 const char *format, ...)
{
    if (heals_by_itself(reason))
        check_break(check, side);
    if (check->sides[side].blind[reason].is_raised)
        return;
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(&message, format, arguments);
    va_end(arguments);
    raise_blindness(check, side, reason, signal, buffer_text(&message));
    buffer_free(&message);
}

void check_clear(Check *check, SkoroSide side, Reason reason, const char *message)
{
    if (alarm_clear(&check->sides[side].blind[reason]) == TRANSITION_CLEARED)
        announce_blindness(check, side, reason, message);
}

void check_clear_all(Check *check, const char *message)
{
    for (size_t k = 0; k < JUDGES; k++) {
        if (alarm_clear(&check->judges[k].alarm) == TRANSITION_CLEARED)
            announce_conforming(check, &check->judges[k], check_compared_until(check), message);
    }
    for (SkoroSide side = 0; side < 2; side++) {
        for (Reason reason = 0; reason < REASONS; reason++)
            check_clear(check, side, reason, message);
    }
}

static void heal_side(Check *check, SkoroSide side)
{
    CheckSide *own = &check->sides[side];
    const GateSide *gate = &check->gate.sides[side];
    if (own->feed.has_hole || gate->next_seam != SEAM_NONE || gate->held.count > 0)
        return;
    SkoroSpan well = {gate->first, check_compared_until(check), gate->rows};
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (heals_by_itself(reason) &&
            alarm_heal(&check->policy, &own->blind[reason], well) == TRANSITION_CLEARED)
            announce_blindness(check, side, reason, "its samples are being compared again");
    }
}

static void forget_side(void *context, SkoroSide side)
{
    Check *check = context;
    check_settle_incidents(check);

    check->last_violation = -INFINITY;
    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (judge->monitor)
            skoro_monitor_forget(judge->monitor, side);
        judge->verdict = SKORO_WAITING;
    }
}

static void report_overrun(Check *check, SkoroSide side)
{
    raise_blindness(check, side, REASON_OVERRUN, NULL,
                    "it ran further ahead of the other stream than `buffer` or memory allows, so "
                    "samples were dropped unchecked; "
                    "start the streams together, or raise `buffer`");
}

static void judge_row(void *context, SkoroSide side, double time, const double *values)
{
    Check *check = context;

    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (!judge->monitor)
            continue;
        if (skoro_monitor_push(judge->monitor, side, time, values, &judge->verdict) != SKORO_OK) {
            report_overrun(check, side);
            gate_forget(&check->gate, side);
            return;
        }
        if (judge->verdict == SKORO_VIOLATES || judge->alarm.is_raised || judge->incident.seq != 0)
            apply_verdict(check, judge, time);
    }
}

static void take_row(void *context, double time, const double *values, bool follows_hole)
{
    CheckSide *own = context;
    if (!gate_add(&own->check->gate, own->side, time, values, follows_hole))
        report_overrun(own->check, own->side);
}

void check_add(Check *check, SkoroSide side, double time, const double *values)
{
    Feed *feed = &check->sides[side].feed;
    FeedResult result = feed_add(feed, time, values);
    if (result == FEED_NOT_FINITE) {
        const char *signal = check->config->names.items[feed->culprit];
        check_raise(check, side, REASON_BAD_DATA, signal,
                    "the %s's %s is %s at t=%.14g, so it cannot be compared", STREAM_NAMES[side],
                    signal, isnan(feed->picked[feed->culprit]) ? "NaN" : "infinite",
                    feed->epoch + time);
    } else if (result == FEED_OVERRUN) {
        check_raise(
            check, side, REASON_OVERRUN, NULL,
            "more than `buffer` samples waited for a slower signal, and were dropped unchecked");
    }
    if (check->healing > 0) {
        heal_side(check, SKORO_REFERENCE);
        heal_side(check, SKORO_SYSTEM);
    }
}

void check_begin_run(Check *check, SkoroSide side, double epoch)
{
    feed_begin_run(&check->sides[side].feed, epoch);
    gate_begin_run(&check->gate, side, epoch);
}

void check_break(Check *check, SkoroSide side)
{
    feed_break(&check->sides[side].feed);
}

void check_flush(Check *check)
{
    for (size_t side = 0; side < 2; side++)
        joiner_reset(&check->sides[side].feed.joiner);
    gate_flush(&check->gate);
    check_settle_incidents(check);
}

void check_finish(Check *check)
{
    double time = fmax(check->gate.sides[0].newest, check->gate.sides[1].newest);
    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (judge->monitor && judge->verdict == SKORO_WAITING && judge->raised_count == 0) {
            judge->verdict = skoro_monitor_finish(judge->monitor);
            apply_verdict(check, judge, time);
        }
    }
}

size_t check_held(const Check *check, SkoroSide side)
{
    double from = check_compared_until(check);
    return check->gate.sides[side].held.count +
           skoro_monitor_history(check->judges[JUDGE_ALARM].monitor, side,
                                 isnan(from) ? -INFINITY : from, INFINITY, NULL, NULL);
}

double check_mean_period(const Check *check)
{
    double period = 0;
    for (size_t side = 0; side < 2; side++) {
        const GateSide *rows = &check->gate.sides[side];
        period = fmax(period, (rows->newest - rows->first) / fmax(1, (double)rows->rows));
    }
    return period;
}

static bool create_judge(Check *check, Judge *judge, double threshold, const size_t buffers[2])
{
    SkoroOptions options = check_config_options(check->config);
    options.threshold = judge->threshold = threshold;
    /* An incident is taken after its aftermath, and must still hold the whole horizon before. */
    options.horizon = check->config->horizon + check->aftermath;
    options.buffers[0] = buffers[0];
    options.buffers[1] = buffers[1];
    return isnan(threshold) || skoro_monitor_create(&options, &judge->monitor) == SKORO_OK;
}

Check *check_create(const CheckSetup *setup)
{
    const CheckConfig *config = setup->config;
    Check *check = allocate(1, sizeof *check);
    *check = (Check){.config = config,
                     .rig = setup->rig,
                     .listener = setup->listener,
                     .policy = {config->clear_after, config->clear_samples},
                     .last_violation = -INFINITY,
                     .apart_since = NAN};
    if (setup->listener.incident)
        check->aftermath =
            fmax(TOLERANCES_OF_AFTERMATH * config->time_tolerance, config->horizon / 50);
    gate_init(&check->gate, config->names.count, check_config_slack(config), setup->buffers,
              (GateListener){judge_row, forget_side, check});
    for (SkoroSide side = 0; side < 2; side++) {
        CheckSide *own = &check->sides[side];
        *own = (CheckSide){.check = check, .side = side};
        feed_init(&own->feed, config, setup->columns[side], setup->buffers[side], take_row, own);
    }
    if (create_judge(check, &check->judges[JUDGE_WARNING], config->warn, setup->buffers) &&
        create_judge(check, &check->judges[JUDGE_ALARM], config->threshold, setup->buffers))
        return check;
    check_destroy(check);
    return NULL;
}

void check_destroy(Check *check)
{
    if (!check)
        return;
    for (size_t side = 0; side < 2; side++)
        feed_free(&check->sides[side].feed);
    for (size_t k = 0; k < JUDGES; k++)
        skoro_monitor_destroy(check->judges[k].monitor);
    gate_free(&check->gate);
    free(check);
}

unsigned check_active(const Check *check)
{
    unsigned active =
        check->judges[JUDGE_WARNING].alarm.is_raised || check->judges[JUDGE_ALARM].alarm.is_raised
            ? 1U << REASON_DISTANCE
            : 0;
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (check->sides[0].blind[reason].is_raised || check->sides[1].blind[reason].is_raised)
            active |= 1U << reason;
    }
    return active;
}

State check_state(const Check *check)
{
    const Judge *judge = &check->judges[JUDGE_ALARM];
    if (judge->alarm.is_raised || (check_active(check) & ~(1U << REASON_DISTANCE)) != 0)
        return STATE_ALARM;
    if (check->judges[JUDGE_WARNING].alarm.is_raised)
        return STATE_WARNING;
    bool is_over = check->sides[0].feed.is_over && check->sides[1].feed.is_over;
    return judge->verdict == SKORO_CONFORMS && !gate_is_holding(&check->gate) && !is_over
               ? STATE_OK
               : STATE_WAITING;
}
