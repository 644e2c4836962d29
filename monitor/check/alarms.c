#include "alarms.h"

static double stream_time(const Check *check, double time)
{
    return check->gate.epoch + time;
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
    Numeral slack = duration_rough_text(threshold * config->time_tolerance);
    if (fabs(gap) <= allowed && config->names.count > 1)
        buffer_print(message,
                     "; with the other signals, that is too much for any shift in time of up to %s",
                     slack.text);
    else if (config->time_tolerance > 0)
        buffer_print(message, ", and no shift in time of up to %s brings it within %.4g",
                     slack.text, allowed);
    else
        buffer_print(message, ", where %.4g is allowed", allowed);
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

void alarms_apply_verdict(Check *check, Judge *judge, double time)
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

void alarms_heal(Check *check, SkoroSide side)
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

void alarms_raise_overrun(Check *check, SkoroSide side)
{
    raise_blindness(check, side, REASON_OVERRUN, NULL,
                    "it ran further ahead of the other stream than `buffer` or memory allows, so "
                    "samples were dropped unchecked; "
                    "start the streams together, or raise `buffer`");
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
