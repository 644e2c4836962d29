#include "event_log.h"

#include "adapters/os/clock.h"

enum { MAX_KEPT_PUBLISHED = 32 };

EventLog event_log_create(size_t partition, const char *member)
{
    return (EventLog){partition, member, .recent = json_array(), .open_alarms = json_object(),
                      .pending_runs = json_array()};
}

void event_log_free(EventLog *log)
{
    json_decref(log->recent);
    json_decref(log->open_alarms);
    json_decref(log->pending_runs);
}

static const SavedField LOG_FIELDS[] = {
    SAVED(EventLog, seq),
    SAVED(EventLog, count),
    SAVED(EventLog, published),
    SAVED(EventLog, recent),
    SAVED(EventLog, open_alarms),
    SAVED(EventLog, pending_runs),
    {0},
};

void event_log_serialize(EventLog *log, SavedState *saved)
{
    saved_state_fields(saved, LOG_FIELDS, log);
    saved->is_damaged |= log->count - log->published > json_array_size(log->recent);
}

static void label_event(const EventLog *log, json_t *event)
{
    json_put_text(event, "member", log->member);
    json_object_set_new(event, "partition", json_integer((json_int_t)log->partition));
}

static void add_alarm(EventLog *log, json_t *event)
{
    label_event(log, event);
    event_track_open(log->open_alarms, event);
    json_array_append_new(log->recent, event);
    log->count++;
}

int64_t event_log_add_alarm(EventLog *log, const AlarmEvent *alarm)
{
    add_alarm(log, alarm_json(alarm, ++log->seq, clock_wall()));
    return log->seq;
}

void event_log_clear_alarms(EventLog *log, const char *message)
{
    for (void *entry = NULL; (entry = json_object_iter(log->open_alarms)) != NULL;)
        add_alarm(log, alarm_cleared_json(json_object_iter_value(entry), ++log->seq, clock_wall(),
                                          message));
}

void event_log_label_run(const EventLog *log, json_t *run)
{
    json_object_set_new(run, "seq", json_integer(log->seq));
    label_event(log, run);
}

void event_log_add_pending_run(EventLog *log, const RunEvent *run)
{
    json_array_append_new(log->pending_runs, run_json(run, log->seq, clock_wall()));
}

static bool agree_on(const json_t *a, const json_t *b, const char *key)
{
    return json_object_get(a, key) == json_object_get(b, key) ||
           json_equal(json_object_get(a, key), json_object_get(b, key));
}

static void append_run(EventLog *log, size_t index, json_t *run)
{
    json_array_append(log->recent, run);
    log->count++;
    json_array_remove(log->pending_runs, index);
}

void event_log_complete_run(EventLog *log, json_t *run)
{
    for (size_t k = 0; k < json_array_size(log->pending_runs); k++) {
        const json_t *pending = json_array_get(log->pending_runs, k);
        if (agree_on(pending, run, "check") && agree_on(pending, run, "rig") &&
            agree_on(pending, run, "run") && agree_on(pending, run, "until")) {
            append_run(log, k, run);
            return;
        }
    }
}

void event_log_flush_pending_runs(EventLog *log)
{
    for (json_t *run = NULL; (run = json_array_get(log->pending_runs, 0)) != NULL;
         append_run(log, 0, run))
        event_log_label_run(log, run);
}

/* How many events at the start of `recent` are published. */
static size_t published_in_list(const EventLog *log)
{
    return json_array_size(log->recent) - (size_t)(log->count - log->published);
}

json_t *event_log_at(const EventLog *log, uint64_t number)
{
    return json_array_get(log->recent, published_in_list(log) + (size_t)(number - log->published));
}

void event_log_note_published(EventLog *log, uint64_t count)
{
    if (count > log->published && count <= log->count)
        log->published = count;
    while (published_in_list(log) > MAX_KEPT_PUBLISHED)
        json_array_remove(log->recent, 0);
}

static int64_t seq_of(const json_t *event)
{
    return json_integer_value(json_object_get(event, "seq"));
}

int64_t event_log_published_seq(const EventLog *log)
{
    return seq_of(published_in_list(log) > 0
                      ? json_array_get(log->recent, published_in_list(log) - 1)
                      : NULL);
}

static bool is_alarm(const json_t *event)
{
    return json_object_get(event, "reason") != NULL;
}

bool event_log_has_unpublished_alarm(const EventLog *log, const char *check, const char *rig)
{
    for (uint64_t number = log->published; number < log->count; number++) {
        const json_t *event = event_log_at(log, number);
        if (is_alarm(event) && json_has_text(event, "check", check) &&
            (!rig || json_has_text(event, "rig", rig)))
            return true;
    }
    return false;
}

static json_t *find_in_recent(const EventLog *log, int64_t seq)
{
    for (size_t k = json_array_size(log->recent); k-- > 0;) {
        json_t *event = json_array_get(log->recent, k);
        if (is_alarm(event) && seq_of(event) == seq)
            return event;
    }
    return NULL;
}

json_t *event_log_find_alarm(const EventLog *log, int64_t seq)
{
    json_t *found = find_in_recent(log, seq);
    for (void *entry = json_object_iter(log->open_alarms); entry && !found;
         entry = json_object_iter_next(log->open_alarms, entry))
        found = seq_of(json_object_iter_value(entry)) == seq ? json_object_iter_value(entry) : NULL;
    return found;
}

void event_log_copy_alarms(const EventLog *log, json_t *list)
{
    for (void *entry = json_object_iter(log->open_alarms); entry;
         entry = json_object_iter_next(log->open_alarms, entry)) {
        if (!find_in_recent(log, seq_of(json_object_iter_value(entry))))
            json_array_append(list, json_object_iter_value(entry));
    }
    for (size_t k = 0; k < published_in_list(log); k++) {
        if (is_alarm(json_array_get(log->recent, k)))
            json_array_append(list, json_array_get(log->recent, k));
    }
}
