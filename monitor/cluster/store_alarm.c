#include "store_alarm.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"

/* A store at its limit has room for a moment whenever old messages expire. So the alarm clears only
 * after this many seconds with room. */
static const double CLEAR_AFTER = 2;

/* How often new rigs are looked for while the store is full. */
static const double RAISE_INTERVAL = 0.25;

struct StoreAlarm {
    const Runtime *runtime;
    Servers *servers;
    const char *member;
    int64_t seq;    /* of the last event */
    json_t *raised; /* a map from key_of a check and a rig to the event */
    json_t *unsent; /* the events that NATS has yet to take, the oldest first */
    Problem cause;  /* empty unless the alarm is raised */
    double full_at, raised_at;
};

StoreAlarm *store_alarm_create(const Runtime *runtime, Servers *servers, const char *member)
{
    StoreAlarm alarm = {runtime,
                        servers,
                        member,
                        (int64_t)(1e6 * clock_wall()),
                        json_object(),
                        json_array(),
                        .raised_at = -INFINITY};
    return duplicate(&alarm, 1, sizeof alarm);
}

void store_alarm_destroy(StoreAlarm *alarm)
{
    if (!alarm)
        return;
    json_decref(alarm->raised);
    json_decref(alarm->unsent);
    free(alarm);
}

static char *key_of(const char *check, const char *rig)
{
    return string_print("%s\n%s", check, rig ? rig : "");
}

static void emit(StoreAlarm *alarm, json_t *event)
{
    outbox_pass_on(alarm->runtime->outbox, event);
    json_array_append_new(alarm->unsent, event);
}

static json_t *raised_event(StoreAlarm *alarm, const char *check, const char *rig)
{
    json_t *event =
        alarm_json(&(AlarmEvent){check, rig, .is_raised = true, .reason = REASON_OVERRUN,
                                 .stream = STREAM_NAMES[SKORO_SYSTEM], .detected_at = NAN,
                                 .cleared_at = NAN, .reference = NAN, .system = NAN,
                                 .threshold = NAN, .message = alarm->cause.text},
                   ++alarm->seq, clock_wall());
    json_put_text(event, "member", alarm->member);
    json_object_set_new(event, "partition", json_null());
    return event;
}

static void raise_once(StoreAlarm *alarm, const char *rig)
{
    const CheckList *checks = &alarm->runtime->config->checks;
    for (size_t k = 0; k < checks->count; k++) {
        char *key = key_of(checks->items[k].name, rig);
        if (!json_object_get(alarm->raised, key)) {
            json_t *event = raised_event(alarm, checks->items[k].name, rig);
            json_object_set(alarm->raised, key, event);
            emit(alarm, event);
        }
        free(key);
    }
}

static void raise_all(StoreAlarm *alarm, bool has_unknown_rigs)
{
    const Fleet *fleet = alarm->runtime->fleet;
    for (size_t k = 0; k < fleet_count(fleet); k++)
        raise_once(alarm, rig_name(fleet_rig(fleet, k)));
    if (has_unknown_rigs)
        raise_once(alarm, NULL);
}

static void clear_all(StoreAlarm *alarm)
{
    for (void *entry = json_object_iter(alarm->raised); entry;
         entry = json_object_iter_next(alarm->raised, entry))
        emit(alarm, alarm_cleared_json(json_object_iter_value(entry), ++alarm->seq, clock_wall(),
                                       "JetStream has room again"));
    json_object_clear(alarm->raised);
    alarm->cause.text[0] = '\0';
}

void store_alarm_tick(StoreAlarm *alarm, StoreFinding finding, double now)
{
    if (finding.shortage) {
        problem_set(&alarm->cause, "%s", finding.shortage);
        alarm->full_at = now;
    }
    if (now > finding.lease_end)
        return;
    if (finding.shortage && now - alarm->raised_at >= RAISE_INTERVAL) {
        alarm->raised_at = now;
        raise_all(alarm, finding.has_unknown_rigs);
    }
    if (store_alarm_cause(alarm) && now - alarm->full_at > CLEAR_AFTER)
        clear_all(alarm);
    while (
        json_array_size(alarm->unsent) > 0 &&
        servers_send_unstored(alarm->servers, json_array_get(alarm->unsent, 0), finding.lease_end))
        json_array_remove(alarm->unsent, 0);
}

const char *store_alarm_cause(const StoreAlarm *alarm)
{
    return alarm->cause.text[0] != '\0' ? alarm->cause.text : NULL;
}

bool store_alarm_apply(const StoreAlarm *alarm, StatusEvent *status)
{
    if (!store_alarm_cause(alarm))
        return false;
    char *key = key_of(status->check, status->rig);
    bool is_raised = json_object_get(alarm->raised, key) != NULL;
    free(key);
    if (is_raised) {
        status->state = CHECK_ALARM;
        status->active |= 1U << REASON_OVERRUN;
    }
    return is_raised;
}

void store_alarm_copy_events(const StoreAlarm *alarm, json_t *list)
{
    for (void *entry = json_object_iter(alarm->raised); entry;
         entry = json_object_iter_next(alarm->raised, entry))
        json_array_append(list, json_object_iter_value(entry));
}
