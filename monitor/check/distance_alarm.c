#include "distance_alarm.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

/* One fault may spread to many signals. The first to follow is always told of; the rest only once
 * they come later than this after the fault began, and not together with the one before. */
static const double TOLERANCES_TO_SPREAD = 10, SLACKS_TOGETHER = 2;

struct DistanceAlarm {
    const CheckConfig *config;
    Policy policy;
    bool is_warning;
    double threshold;
    Announce *announce;
    void *context;
    AlarmState state;
    Recovery recovery;
    double epoch, detected_at;
    int64_t first_seq;
    size_t told; /* of signals, in this run and since it was raised */
    double first_told, last_told;
    Names untold;
};

DistanceAlarm *distance_alarm_create(const CheckConfig *config, bool is_warning, Announce *announce,
                                     void *context)
{
    DistanceAlarm *alarm = allocate(1, sizeof *alarm);
    *alarm = (DistanceAlarm){config,
                             policy_of(config),
                             is_warning,
                             is_warning ? config->warn : config->threshold,
                             announce,
                             context,
                             .recovery = RECOVERY_UNTROUBLED};
    alarm->policy.slack = alarm->threshold * config->time_tolerance;
    return alarm;
}

void distance_alarm_destroy(DistanceAlarm *alarm)
{
    if (alarm)
        names_free(&alarm->untold);
    free(alarm);
}

void distance_alarm_begin_run(DistanceAlarm *alarm, double epoch)
{
    alarm->epoch = epoch;
    alarm->told = 0;
    recovery_begin_run(&alarm->recovery);
}

static AlarmEvent event_for(const DistanceAlarm *alarm, const char *message)
{
    return (AlarmEvent){.is_warning = alarm->is_warning,
                        .reason = REASON_DISTANCE,
                        .signal = alarm->state.signal,
                        .detected_at = alarm->detected_at,
                        .cleared_at = NAN,
                        .reference = NAN,
                        .system = NAN,
                        .threshold = alarm->threshold,
                        .message = message};
}

static void describe_blame(const DistanceAlarm *alarm, SkoroBlame blame, Buffer *message)
{
    const CheckConfig *config = alarm->config;
    double threshold = alarm->threshold;
    const SkoroSignal *signal = &config->signals[blame.signal];
    double gap = blame.system - blame.reference;
    gap = signal->wrap > 0 ? remainder(gap, signal->wrap) : gap;
    double allowed = fmax(signal->tolerance,
                          signal->relative * fmax(fabs(blame.reference), fabs(blame.system))) *
                     threshold;
    buffer_print(message, "%s is %.4g %s the reference (%.7g against %.7g at t=%.14g)",
                 config->names.items[blame.signal], fabs(gap), gap < 0 ? "below" : "above",
                 blame.system, blame.reference, alarm->epoch + blame.time);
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

bool distance_alarm_violate(DistanceAlarm *alarm, double time)
{
    recovery_violate(&alarm->recovery, &alarm->policy, time, alarm->state.is_raised);
    return alarm->told == 0;
}

static bool is_same_fault(const DistanceAlarm *alarm, double time)
{
    return alarm->told > 1 &&
           (time - alarm->first_told <= TOLERANCES_TO_SPREAD * alarm->config->time_tolerance ||
            time - alarm->last_told <= SLACKS_TOGETHER * alarm->policy.slack);
}

int64_t distance_alarm_blame(DistanceAlarm *alarm, SkoroBlame blame, double time)
{
    const char *signal = alarm->config->names.items[blame.signal];
    if (is_same_fault(alarm, time)) {
        names_add(&alarm->untold, text_of(signal));
        return 0;
    }
    alarm->first_told = alarm->told++ == 0 ? time : alarm->first_told;
    alarm->last_told = time;
    Buffer message = {0};
    describe_blame(alarm, blame, &message);
    AlarmEvent event = event_for(alarm, message.data);
    event.is_raised = true;
    event.signal = signal;
    event.detected_at = alarm->epoch + time;
    event.reference = blame.reference;
    event.system = blame.system;
    bool is_first = !alarm->state.is_raised;
    event.follows = is_first ? 0 : alarm->first_seq;
    if (is_first) {
        alarm->state = (AlarmState){true, signal, alarm->state.count};
        alarm->detected_at = event.detected_at;
    }
    alarm->state.count++;
    int64_t seq = alarm->announce(alarm->context, &event);
    alarm->first_seq = is_first ? seq : alarm->first_seq;
    buffer_free(&message);
    return seq;
}

void distance_alarm_clear(DistanceAlarm *alarm, double time, const char *message)
{
    if (!alarm->state.is_raised)
        return;
    Buffer text = {0};
    buffer_add_text(&text, message);
    if (alarm->untold.count > 0)
        buffer_print(&text, "; the fault had also reached %s", names_listing(&alarm->untold).text);
    AlarmEvent event = event_for(alarm, text.data);
    event.cleared_at = alarm->epoch + time;
    alarm->state = (AlarmState){.count = alarm->state.count};
    alarm->told = 0;
    alarm->announce(alarm->context, &event);
    names_free(&alarm->untold);
    buffer_free(&text);
}

void distance_alarm_conform(DistanceAlarm *alarm, SkoroSpan match)
{
    if (recovery_is_complete(&alarm->recovery, &alarm->policy, match))
        distance_alarm_clear(alarm, match.until, "the streams conform again");
}

void distance_alarm_end_match(DistanceAlarm *alarm, SkoroSpan match, bool is_whole_run)
{
    Recovery *recovery = &alarm->recovery;
    recovery_carry(recovery, &alarm->policy, match, is_whole_run);
    if (is_whole_run && (alarm->policy.adapts ||
                         policy_is_met(&alarm->policy, recovery->seconds, recovery->samples)))
        distance_alarm_clear(alarm, match.until, "the streams have conformed for a whole run");
}

const AlarmState *distance_alarm_state(const DistanceAlarm *alarm)
{
    return &alarm->state;
}
