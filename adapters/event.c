#include "event.h"

#include <math.h>

#include "adapters/base/number.h"
#include "adapters/codec/msgpack_io.h"

const char *const REASON_NAMES[REASONS] = {"distance", "stale",   "gap",
                                           "bad_data", "overrun", "clock"};
const char *const CHECK_STATE_NAMES[CHECK_STATES] = {"ok", "waiting", "warning", "alarm"};
const char *const LOSS_CAUSE_NAMES[LOSS_CAUSES] = {"samples", "reference", "system", "signal"};
const char *const VERDICT_NAMES[VERDICTS] = {"conforms", "incomplete", "violates"};
const char *const STREAM_NAMES[2] = {"reference", "system"};

static json_t *event_json(const char *type, int64_t seq, double wall, const char *check,
                          const char *rig)
{
    json_t *event = json_pack("{ss sI sf}", "type", type, "seq", (json_int_t)seq, "wall", wall);
    json_put_text(event, "check", check);
    json_put_text(event, "rig", rig);
    return event;
}

json_t *run_label_json(const RunLabel *label)
{
    int64_t integer = 0;
    double real = 0;
    if (label->is_number && run_label_integer(label, &integer))
        return json_integer(integer);
    return label->is_number && number_parse(text_of(label->text), &real) ? json_real(real)
                                                                         : json_string(label->text);
}

json_t *alarm_json(const AlarmEvent *alarm, int64_t seq, double wall)
{
    json_t *event = event_json("alarm", seq, wall, alarm->check, alarm->rig);
    json_put_text(event, "state", alarm->is_raised ? "raised" : "cleared");
    json_put_text(event, "reason", REASON_NAMES[alarm->reason]);
    json_put_text(event, "severity", alarm->is_warning ? "warning" : "alarm");
    if (alarm->follows != 0)
        json_object_set_new(event, "follows", json_integer(alarm->follows));
    if (alarm->run)
        json_object_set_new(event, "run", run_label_json(alarm->run));
    json_put_text(event, "stream", alarm->stream);
    json_put_number(event, "detected_at", alarm->detected_at);
    json_put_number(event, "cleared_at", alarm->cleared_at);
    json_put_text(event, "signal", alarm->signal);
    json_put_number(event, "reference", alarm->reference);
    json_put_number(event, "system", alarm->system);
    json_put_number(event, "threshold", alarm->threshold);
    diagnosis_put(event, alarm->diagnosis);
    json_put_text(event, "message", alarm->message);
    return event;
}

json_t *alarm_cleared_json(json_t *raised, int64_t seq, double wall, const char *message)
{
    json_t *event = json_copy(raised);
    for (size_t side = 0; side < 2; side++)
        json_object_del(event, STREAM_NAMES[side]);
    json_object_set_new(event, "seq", json_integer(seq));
    json_put_text(event, "type", "alarm");
    json_put_number(event, "wall", wall);
    json_put_text(event, "state", "cleared");
    json_put_text(event, "message", message);
    return event;
}

static void put_counts(json_t *event, const char *key, const uint64_t counts[2])
{
    json_object_set_new(event, key,
                        json_pack("{sI sI}", STREAM_NAMES[0], (json_int_t)counts[0],
                                  STREAM_NAMES[1], (json_int_t)counts[1]));
}

/* Writes null for an unknown number, since plotting tools need the same keys in every status. */
static void put_number_or_null(json_t *event, const char *key, double number)
{
    json_object_set_new(event, key, isfinite(number) ? json_real(number) : json_null());
}

/* Rounds to the nanosecond, which hides the rounding error of a long sum. */
static json_t *seconds_json(double seconds)
{
    return json_real(isfinite(seconds * 1e9) ? rint(seconds * 1e9) / 1e9 : DBL_MAX);
}

json_t *status_json(const StatusEvent *status, double wall)
{
    json_t *event = event_json("status", status->seq, wall, status->check, status->rig),
           *active = json_array();
    if (status->awaits_rigs)
        json_object_set_new(event, "rig", json_null());
    json_put_text(event, "state", CHECK_STATE_NAMES[status->state]);
    json_object_set_new(event, "level", json_integer(status->state));
    put_number_or_null(event, "t", status->t);
    put_number_or_null(event, "distance", status->distance);
    put_number_or_null(event, "distance_low", status->distance_low);
    put_number_or_null(event, "threshold", status->threshold);
    put_number_or_null(event, "lag", status->lag);
    for (AlarmReason reason = 0; reason < REASONS; reason++) {
        if (status->active & 1U << reason)
            json_array_append_new(active, json_string(REASON_NAMES[reason]));
    }
    json_object_set_new(event, "active", active);
    put_counts(event, "samples", status->samples);
    put_counts(event, "rejected", status->rejected);
    put_counts(event, "lost", status->lost);
    const Coverage *coverage = &status->coverage;
    json_object_set_new(event, "coverage",
                        json_pack("{so so so so}", "compared", seconds_json(coverage->compared),
                                  "excluded", seconds_json(coverage->excluded), "lost",
                                  seconds_json(coverage->lost), "pending",
                                  seconds_json(coverage->pending)));
    if (status->is_behind)
        json_object_set_new(event, "behind", json_true());
    diagnosis_put(event, status->diagnosis);
    json_put_text(event, "trouble", status->trouble);
    json_put_text(event, "member", status->member);
    if (status->member && !status->awaits_rigs)
        json_object_set_new(event, "partition", json_integer((json_int_t)status->partition));
    return event;
}

static json_t *lost_json(const RunEvent *run)
{
    json_t *list = json_array();
    for (const LostSpan *lost = run->lost; lost < run->lost + run->lost_count; lost++) {
        json_t *item = json_object();
        json_object_set_new(item, "from", seconds_json(lost->from));
        json_object_set_new(item, "until", seconds_json(lost->until));
        json_put_text(item, "lacks", LOSS_CAUSE_NAMES[lost->cause]);
        json_array_append_new(list, item);
    }
    return list;
}

json_t *run_json(const RunEvent *run, int64_t seq, double wall)
{
    json_t *event = event_json("run", seq, wall, run->check, run->rig);
    json_object_set_new(event, "run", run_label_json(&run->run));
    json_put_text(event, "state", VERDICT_NAMES[run->verdict]);
    put_number_or_null(event, "from", run->from);
    put_number_or_null(event, "until", run->until);
    put_number_or_null(event, "distance", run->distance);
    json_object_set_new(event, "incomplete", json_of_names(run->why_incomplete));
    if (run->lost_count > 0)
        json_object_set_new(event, "lost", lost_json(run));
    return event;
}

void event_track_open(json_t *open, json_t *alarm)
{
    static const char *const IDENTITY[] = {"check", "rig", "reason", "severity", "stream", NULL};
    Buffer key = {0};
    for (const char *const *field = IDENTITY; *field; field++) {
        const char *text = json_text_at(alarm, *field);
        buffer_print(&key, "%s\n", text ? text : "");
    }
    if (!json_has_text(alarm, "state", "raised"))
        json_object_del(open, key.data);
    else if (!json_object_get(alarm, "follows"))
        json_object_set(open, key.data, alarm);
    buffer_free(&key);
}

void event_topic(const json_t *event, const char *prefix, TopicSyntax syntax, Buffer *topic)
{
    const char *levels[] = {json_text_at(event, "type"), json_text_at(event, "check"),
                            json_text_at(event, "rig"), NULL};
    buffer_clear(topic);
    buffer_add_text(topic, syntax == TOPICS_FLAT ? "" : prefix);
    for (const char **level = levels; *level; level++)
        topic_add_level(topic, syntax, *level);
}

Text event_payload(json_t *event, bool as_json, Buffer *payload)
{
    buffer_clear(payload);
    if (as_json)
        json_write(event, payload);
    else
        msgpack_add_json(payload, event);
    return (Text){payload->data, payload->size};
}

json_t *event_parse(Text payload)
{
    json_t *event = text_starts_with(payload, text_of("{"))
                        ? json_loadb(payload.data, payload.size, 0, NULL)
                        : msgpack_to_json(payload);
    if (json_text_at(event, "type") && json_text_at(event, "state"))
        return event;
    json_decref(event);
    return NULL;
}
