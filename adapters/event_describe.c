/* Describes an event in one line, for the console and `skoro watch`. The event may have come from
 * another process, so any field may be missing or have the wrong type. */
#include <math.h>
#include <time.h>

#include "adapters/base/number.h"
#include "event.h"

static const char *text_or_empty(const json_t *event, const char *key)
{
    const char *text = json_text_at(event, key);
    return text ? text : "";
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

void event_describe_run(const json_t *event, const char *prefix, Buffer *line)
{
    const json_t *run = json_object_get(event, "run");
    if (json_is_integer(run))
        buffer_print(line, "%s%" JSON_INTEGER_FORMAT, prefix, json_integer_value(run));
    else if (run)
        buffer_print(line, "%s%s", prefix,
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
    const char *why_incomplete =
        json_string_value(json_array_get(json_object_get(event, "incomplete"), 0));
    if (why_incomplete)
        buffer_print(line, ": %s", why_incomplete);
}

static void describe_alarm(const json_t *event, bool is_raised, Buffer *line)
{
    double time = json_number_at(event, is_raised ? "detected_at" : "cleared_at");
    const char *raised = json_object_get(event, "follows") ? " raised again" : " raised";
    buffer_print(line, "%s%s", text_or_empty(event, "reason"), is_raised ? raised : "");
    event_describe_run(event, " in run ", line);
    if (isfinite(time))
        buffer_print(line, " at t=%.14g", time);
    buffer_print(line, ": %s", text_or_empty(event, "message"));
    diagnosis_describe(event, "; diagnosis: ", line);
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
                     text_or_empty(event, "state"));
        text_make_printable(line->data + start);
        return;
    }
    const char *state = text_or_empty(event, "state"), *rig = json_text_at(event, "rig");
    bool is_raised = strcmp(state, "raised") == 0;
    if (is_raised)
        state = json_has_text(event, "severity", "warning") ? "WARNING" : "ALARM";
    buffer_print(line, "%s %-7s %s%s%s: ", clock, state, text_or_empty(event, "check"),
                 rig ? " on " : "", rig ? rig : "");
    if (json_has_text(event, "type", "status"))
        describe_status(event, line);
    else if (json_has_text(event, "type", "run"))
        describe_verdict(event, line);
    else
        describe_alarm(event, is_raised, line);
    text_make_printable(line->data + start);
}
