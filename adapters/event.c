#include "event.h"

#include <math.h>
#include <time.h>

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
static void put_measure(json_t *event, const char *key, double number)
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
    put_measure(event, "t", status->t);
    put_measure(event, "distance", status->distance);
    put_measure(event, "distance_low", status->distance_low);
    put_measure(event, "threshold", status->threshold);
    put_measure(event, "lag", status->lag);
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
    json_t *event = event_json("run", seq, wall, run->check, run->rig), *omissions = json_array();
    json_object_set_new(event, "run", run_label_json(&run->run));
    json_put_text(event, "state", VERDICT_NAMES[run->verdict]);
    put_measure(event, "from", run->from);
    put_measure(event, "until", run->until);
    put_measure(event, "distance", run->distance);
    for (size_t k = 0; k < run->omissions->count; k++)
        json_array_append_new(omissions, json_string(run->omissions->items[k]));
    json_object_set_new(event, "incomplete", omissions);
    if (run->lost_count > 0)
        json_object_set_new(event, "lost", lost_json(run));
    return event;
}

static const char *text_or_blank(const json_t *event, const char *key)
{
    const char *text = json_text_at(event, key);
    return text ? text : "";
}

void event_track_open(json_t *open, json_t *alarm)
{
    static const char *const IDENTITY[] = {"check", "rig", "reason", "severity", "stream", NULL};
    Buffer key = {0};
    for (const char *const *part = IDENTITY; *part; part++)
        buffer_print(&key, "%s\n", text_or_blank(alarm, *part));
    if (!json_has_text(alarm, "state", "raised"))
        json_object_del(open, key.data);
    else if (!json_object_get(alarm, "follows"))
        json_object_set(open, key.data, alarm);
    buffer_free(&key);
}

static void describe_status(const json_t *event, Buffer *line)
{
    const json_t *active = json_object_get(event, "active"),
                 *samples = json_object_get(event, "samples");
    for (size_t k = 0; k < json_array_size(active); k++) {
        const char *reason = json_string_value(json_array_get(active, k));
        buffer_print(line, "%s, ", reason ? reason : "?");
    }
    if (isfinite(json_number_at(event, "distance")))
        buffer_print(line, "distance %.3g of %g, ", json_number_at(event, "distance"),
                     json_number_at(event, "threshold"));
    if (isfinite(json_number_at(event, "lag")))
        buffer_print(line, "lag %s, ", duration_rough_text(json_number_at(event, "lag")).text);
    buffer_print(line, "%.0f and %.0f samples", json_number_at(samples, STREAM_NAMES[0]),
                 json_number_at(samples, STREAM_NAMES[1]));
    diagnosis_describe(event, "; diagnosis: ", line);
    if (json_is_true(json_object_get(event, "behind")))
        buffer_print(
            line, "; it is %s behind",
            duration_rough_text(json_number_at(json_object_get(event, "coverage"), "pending"))
                .text);
    if (json_text_at(event, "trouble"))
        buffer_print(line, "; %s", json_text_at(event, "trouble"));
}

void event_describe_run(const json_t *event, const char *before, Buffer *line)
{
    const json_t *run = json_object_get(event, "run");
    if (json_is_integer(run))
        buffer_print(line, "%s%" JSON_INTEGER_FORMAT, before, json_integer_value(run));
    else if (run)
        buffer_print(line, "%s%s", before,
                     json_is_string(run) ? json_string_value(run)
                                         : number_text(json_number_value(run)).text);
}

static void describe_verdict(const json_t *event, Buffer *line)
{
    event_describe_run(event, "run ", line);
    if (isfinite(json_number_at(event, "from")))
        buffer_print(line, ", t=%.14g to %.14g", json_number_at(event, "from"),
                     json_number_at(event, "until"));
    if (isfinite(json_number_at(event, "distance")))
        buffer_print(line, ", distance %.3g", json_number_at(event, "distance"));
    const char *omission =
        json_string_value(json_array_get(json_object_get(event, "incomplete"), 0));
    if (omission)
        buffer_print(line, ": %s", omission);
}

void event_describe(const json_t *event, Buffer *line)
{
    size_t start = line->size;
    double wall = json_number_at(event, "wall");
    struct tm local = {0};
    char clock[16] = "";
    if (fabs(wall) < 1e11 && localtime_r(&(time_t){(time_t)wall}, &local))
        strftime(clock, sizeof clock, "%H:%M:%S", &local);

    if (json_text_at(event, "name")) {
        buffer_print(line, "the monitor %s is %s", json_text_at(event, "name"),
                     text_or_blank(event, "state"));
        text_make_printable(line->data + start);
        return;
    }
    const char *state = text_or_blank(event, "state"), *rig = json_text_at(event, "rig");
    bool is_raised = strcmp(state, "raised") == 0;
    if (is_raised)
        state = json_has_text(event, "severity", "warning") ? "WARNING" : "ALARM";
    buffer_print(line, "%s %-7s %s%s%s: ", clock, state, text_or_blank(event, "check"),
                 rig ? " on " : "", rig ? rig : "");
    if (json_has_text(event, "type", "status")) {
        describe_status(event, line);
    } else if (json_has_text(event, "type", "run")) {
        describe_verdict(event, line);
    } else {
        double time = json_number_at(event, is_raised ? "detected_at" : "cleared_at");
        const char *raised = json_object_get(event, "follows") ? " raised again" : " raised";
        buffer_print(line, "%s%s", text_or_blank(event, "reason"), is_raised ? raised : "");
        event_describe_run(event, " in run ", line);
        if (isfinite(time))
            buffer_print(line, " at t=%.14g", time);
        buffer_print(line, ": %s", text_or_blank(event, "message"));
        diagnosis_describe(event, "; diagnosis: ", line);
    }
    text_make_printable(line->data + start);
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
