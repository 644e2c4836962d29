#include "distance_alarm.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

/* A further signal is part of the same fault if it fails within TOLERANCES_TO_SPREAD time
 * tolerances of the fault's start, or within TOGETHER_IN_MAX_LAGS times `max_lag` of its last
 * event. */
static const double TOLERANCES_TO_SPREAD = 10, TOGETHER_IN_MAX_LAGS = 2;

enum { MAX_EVENTS_WHILE_SPREADING = 2 };

/* What has been reported of the latest fault. It outlasts a clearing, in case the fault comes
 * back. */
typedef struct {
    size_t events;
    double raised_at, last_event_at;
    Names signals;    /* all that it has reached */
    Names unreported; /* the signals that no event has named since the alarm was raised */
} Fault;

struct DistanceAlarm {
    const CheckConfig *config;
    const StateLevels *state_levels;
    PendingDiagnoses *diagnoses;
    ClearPolicy policy;
    bool is_warning;
    double threshold;
    const Reporter *reporter;
    AlarmState state;
    Recovery recovery;
    double epoch, detected_at;
    bool is_raised_in_run;
    Fault fault;
};

DistanceAlarm *distance_alarm_create(const CheckConfig *config, const StateLevels *state_levels,
                                     PendingDiagnoses *diagnoses, bool is_warning,
                                     const Reporter *reporter)
{
    DistanceAlarm *alarm = allocate(1, sizeof *alarm);
    *alarm = (DistanceAlarm){config,     state_levels,
                             diagnoses,  clear_policy_of(config),
                             is_warning, is_warning ? config->warn : config->threshold,
                             reporter,   .recovery = RECOVERY_INITIAL};
    alarm->policy.max_lag = alarm->threshold * config->time_tolerance;
    return alarm;
}

void distance_alarm_destroy(DistanceAlarm *alarm)
{
    if (!alarm)
        return;
    names_free(&alarm->fault.signals);
    names_free(&alarm->fault.unreported);
    free(alarm);
}

void distance_alarm_begin_run(DistanceAlarm *alarm, double epoch)
{
    alarm->epoch = epoch;
    alarm->is_raised_in_run = false;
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

/* The allowed shift in time, such as "20ms", to follow the words "up to". */
typedef struct {
    char text[2 * sizeof(NumberText) + 16];
} ShiftText;

static ShiftText shift_text(const DistanceAlarm *alarm)
{
    const CheckConfig *config = alarm->config;
    ShiftText shifts;
    if (config->early == config->late)
        snprintf(shifts.text, sizeof shifts.text, "%s",
                 duration_rough_text(alarm->policy.max_lag).text);
    else
        snprintf(shifts.text, sizeof shifts.text, "%s early or %s late",
                 duration_rough_text(alarm->threshold * config->early).text,
                 duration_rough_text(alarm->threshold * config->late).text);
    return shifts;
}

static void describe_states(const DistanceAlarm *alarm, SkoroBlame blame, bool is_pinned,
                            Buffer *message)
{
    Excerpt reference = state_levels_name(alarm->state_levels, blame.signal, blame.reference),
            system = state_levels_name(alarm->state_levels, blame.signal, blame.system);
    buffer_add_text(message, alarm->config->names.items[blame.signal]);
    if (reference.text[0] != '\0' && system.text[0] != '\0' && blame.reference != blame.system)
        buffer_print(message, " is %s where the reference has %s", system.text, reference.text);
    else
        buffer_add_text(message, " changes in another way than the reference");
    buffer_print(message, " (at t=%.14g)", alarm->epoch + blame.time);
    if (alarm->policy.max_lag > 0 && !is_pinned)
        buffer_print(message, ", and no shift in time of up to %s makes them equal",
                     shift_text(alarm).text);
}

static void describe_blame(const DistanceAlarm *alarm, SkoroBlame blame, bool is_pinned,
                           Buffer *message)
{
    const CheckConfig *config = alarm->config;
    double threshold = alarm->threshold;
    const SkoroSignal *signal = &config->signals[blame.signal];
    double difference = blame.system - blame.reference;
    difference = signal->wrap > 0 ? remainder(difference, signal->wrap) : difference;
    double allowed = fmax(signal->tolerance,
                          signal->relative * fmax(fabs(blame.reference), fabs(blame.system))) *
                     threshold;
    buffer_print(message, "%s is %.4g %s the reference (%.7g against %.7g at t=%.14g)",
                 config->names.items[blame.signal], fabs(difference),
                 difference < 0 ? "below" : "above", blame.system, blame.reference,
                 alarm->epoch + blame.time);
    ShiftText max_lag = shift_text(alarm);
    if (fabs(difference) <= allowed && config->names.count > 1)
        buffer_print(message,
                     "; with the other signals, that is too much for any shift in time of up to %s",
                     max_lag.text);
    else if (config->time_tolerance > 0 && !is_pinned)
        buffer_print(message, ", and no shift in time of up to %s brings it within %.4g",
                     max_lag.text, allowed);
    else
        buffer_print(message, ", where %.4g is allowed", allowed);
}

bool distance_alarm_violate(DistanceAlarm *alarm, double time)
{
    recovery_violate(&alarm->recovery, &alarm->policy, time, alarm->state.is_raised);
    return !alarm->is_raised_in_run;
}

static Text name_of(const DistanceAlarm *alarm, SkoroBlame blame)
{
    return text_of(alarm->config->names.items[blame.signal]);
}

/* The first of the signals that the fault had not reached yet, or null. */
static const SkoroBlame *find_new(const DistanceAlarm *alarm, const Blames *blames)
{
    for (const SkoroBlame *blame = blames->items; blame < blames->items + blames->count; blame++) {
        if (names_find(&alarm->fault.signals, name_of(alarm, *blame)) == NO_NAME)
            return blame;
    }
    return NULL;
}

static bool is_spreading(const DistanceAlarm *alarm, double time)
{
    return time - alarm->fault.raised_at <= TOLERANCES_TO_SPREAD * alarm->config->time_tolerance ||
           time - alarm->fault.last_event_at <= TOGETHER_IN_MAX_LAGS * alarm->policy.max_lag;
}

/* The signal that deserves an event, or null. */
static const SkoroBlame *choose_subject(DistanceAlarm *alarm, const Blames *blames, double time)
{
    Fault *fault = &alarm->fault;
    const SkoroBlame *subject = find_new(alarm, blames);
    if (!alarm->is_raised_in_run) {
        if (subject == blames->items || !recovery_is_damped(&alarm->recovery)) {
            names_free(&fault->signals);
            fault->events = 0;
        }
        fault->raised_at = time;
        return blames->items;
    }
    if (!subject || !is_spreading(alarm, time))
        return subject;
    if (fault->events >= MAX_EVENTS_WHILE_SPREADING)
        return NULL;
    /* This is the last event that the fault gets, so the alarm must not clear and come back. */
    recovery_damp(&alarm->recovery, &alarm->policy);
    return subject;
}

static int64_t raise_for(DistanceAlarm *alarm, SkoroBlame blame, ViolationPlace place,
                         const Names *others, double time)
{
    Buffer message = {0};
    bool has_states = state_levels_holds_states(alarm->state_levels, blame.signal);
    if (has_states)
        describe_states(alarm, blame, violation_is_pinned(place), &message);
    else
        describe_blame(alarm, blame, violation_is_pinned(place), &message);
    if (violation_is_pinned(place))
        buffer_print(&message, "; with `ends: pinned`, the %s samples must match each other",
                     place == VIOLATION_AT_PINNED_START ? "first" : "last");
    if (others->count > 0)
        buffer_print(&message, "; also failing: %s", names_listing(others).text);
    AlarmEvent event = event_for(alarm, message.data);
    event.is_raised = true;
    event.signal = alarm->config->names.items[blame.signal];
    event.detected_at = alarm->epoch + time;
    event.reference = has_states ? NAN : blame.reference;
    event.system = has_states ? NAN : blame.system;
    bool is_first = !alarm->state.is_raised;
    event.follows = is_first ? 0 : alarm->state.seq;
    if (is_first) {
        alarm->state = (AlarmState){true, event.signal, alarm->state.count, 0};
        alarm->detected_at = event.detected_at;
    }
    alarm->state.count++;
    alarm->is_raised_in_run = true;
    alarm->fault.events++;
    alarm->fault.last_event_at = time;
    int64_t seq = reporter_alarm(alarm->reporter, &event);
    alarm->state.seq = is_first ? seq : alarm->state.seq;
    pending_diagnoses_open(alarm->diagnoses, seq, blame, is_first);
    buffer_free(&message);
    return seq;
}

int64_t distance_alarm_blame(DistanceAlarm *alarm, const Blames *blames, double time)
{
    const SkoroBlame *subject = choose_subject(alarm, blames, time);
    Names others = {0};
    for (const SkoroBlame *blame = blames->items; blame < blames->items + blames->count; blame++) {
        names_add(&alarm->fault.signals, name_of(alarm, *blame));
        if (blame != subject)
            names_add(subject ? &others : &alarm->fault.unreported, name_of(alarm, *blame));
    }
    int64_t seq = subject ? raise_for(alarm, *subject, blames->place, &others, time) : 0;
    names_free(&others);
    return seq;
}

void distance_alarm_clear(DistanceAlarm *alarm, double time, const char *message)
{
    if (!alarm->state.is_raised)
        return;
    Buffer text = {0};
    buffer_add_text(&text, message);
    Names *unreported = &alarm->fault.unreported;
    if (unreported->count > 0)
        buffer_print(&text, "; the fault had also reached %s", names_listing(unreported).text);
    AlarmEvent event = event_for(alarm, text.data);
    event.cleared_at = alarm->epoch + time;
    pending_diagnoses_close(alarm->diagnoses);
    event.diagnosis = pending_diagnoses_result(alarm->diagnoses);
    alarm->state = (AlarmState){.count = alarm->state.count};
    alarm->is_raised_in_run = false;
    reporter_alarm(alarm->reporter, &event);
    names_free(unreported);
    buffer_free(&text);
}

void distance_alarm_conform(DistanceAlarm *alarm, SkoroSpan match)
{
    if (recovery_is_complete(&alarm->recovery, &alarm->policy, match))
        distance_alarm_clear(alarm, match.until, "the streams conform again");
}

void distance_alarm_end_match(DistanceAlarm *alarm, SkoroSpan match, MatchEnd end)
{
    Recovery *recovery = &alarm->recovery;
    const ClearPolicy *policy = &alarm->policy;
    /* A long window counts as any match does, since its start may hide the rest of a fault. */
    if (end == MATCH_END_WINDOW && match.until - match.since > 2 * policy->max_lag)
        end = MATCH_END_GAP;
    recovery_carry(recovery, policy, match, end);
    if (end == MATCH_END_RUN &&
        (policy->adapts || clear_policy_is_met(policy, recovery->seconds, recovery->samples)))
        distance_alarm_clear(alarm, match.until, "the streams have conformed for a whole run");
    else if (end == MATCH_END_WINDOW && recovery_is_complete_between_windows(recovery, policy))
        distance_alarm_clear(alarm, match.until, "the streams conform again");
}

const AlarmState *distance_alarm_state(const DistanceAlarm *alarm)
{
    return &alarm->state;
}

typedef struct {
    size_t signal; /* that is blamed; or the number of signals, if the alarm is not raised */
    int64_t seq;
} SavedAlarmState;

static const SavedField STATE_FIELDS[] = {
    SAVED_INDEX(SavedAlarmState, signal, SIZE_MAX),
    SAVED(SavedAlarmState, seq),
    {0},
};

static const SavedField RECOVERY_FIELDS[] = {
    SAVED(Recovery, seconds),   SAVED(Recovery, samples),     SAVED(Recovery, damped_wait),
    SAVED(Recovery, raised_at), SAVED(Recovery, violated_at), {0},
};

static const SavedField FAULT_FIELDS[] = {
    SAVED_INDEX(Fault, events, SIZE_MAX),
    SAVED(Fault, raised_at),
    SAVED(Fault, last_event_at),
    SAVED(Fault, signals),
    SAVED(Fault, unreported),
    {0},
};

static const SavedField ALARM_FIELDS[] = {
    SAVED(DistanceAlarm, detected_at),
    SAVED(DistanceAlarm, is_raised_in_run),
    SAVED_STRUCT(DistanceAlarm, recovery, RECOVERY_FIELDS),
    SAVED_STRUCT(DistanceAlarm, fault, FAULT_FIELDS),
    {0},
};

static void serialize_state(AlarmState *state, const Names *signals, SavedState *saved)
{
    SavedAlarmState plain = {state->is_raised ? names_find(signals, text_of(state->signal))
                                              : signals->count,
                             state->seq};
    if (!saved_state_fields(saved, STATE_FIELDS, &plain))
        return;
    saved->is_damaged |= plain.signal > signals->count;
    bool is_raised = plain.signal < signals->count;
    *state =
        (AlarmState){is_raised, is_raised ? signals->items[plain.signal] : NULL, .seq = plain.seq};
}

void distance_alarm_serialize(DistanceAlarm *alarm, SavedState *saved)
{
    serialize_state(&alarm->state, &alarm->config->names, saved);
    saved_state_fields(saved, ALARM_FIELDS, alarm);
    pending_diagnoses_serialize(alarm->diagnoses, alarm->state.seq, saved);
}

const Names *distance_alarm_signals(const DistanceAlarm *alarm)
{
    return alarm->is_raised_in_run ? &alarm->fault.signals : NULL;
}
