#include "observer.h"

#include <math.h>
#include <stdlib.h>

#include "adapters/event.h"

/* Returns the number that follows the prefix in a field such as "motor7". Returns `limit` if the
 * field lacks the prefix or the number is too large. */
static size_t number_in(const json_t *event, const char *key, const char *prefix, size_t limit)
{
    const char *name = json_text_at(event, key);
    size_t number = name && text_starts_with(text_of(name), text_of(prefix))
                        ? strtoul(name + strlen(prefix), NULL, 10)
                        : limit;
    return number < limit ? number : limit;
}

/* If a server dies before it confirms an event, the monitor sends the event again. */
static bool is_duplicate(Observer *observer, const json_t *event)
{
    char *key =
        string_print("%g %g", json_number_at(event, "partition"), json_number_at(event, "seq"));
    size_t count = observer->seen.count;
    bool is_known = names_add(&observer->seen, text_of(key)) < count;
    free(key);
    observer->duplicates += is_known;
    return is_known;
}

static void note_alarm(Observer *observer, RigHistory *rig, size_t monitor, const json_t *event)
{
    bool is_raised = json_has_text(event, "state", "raised");
    double time = json_number_at(event, is_raised ? "detected_at" : "cleared_at");
    if (!json_has_text(event, "reason", "distance")) {
        observer->other_alarms++;
        printf("         %s on %s: %s\n", json_text_at(event, "reason"), json_text_at(event, "rig"),
               json_text_at(event, "message"));
        return;
    }
    ++*(is_raised ? &rig->raised : &rig->cleared);
    *(is_raised ? &rig->raised_by : &rig->cleared_by) = monitor;
    rig->detected_at = is_raised ? time : rig->detected_at;
    printf("t=%5.2f  %-7s  %-8s  by %s\n", time, is_raised ? "ALARM" : "cleared",
           json_text_at(event, "rig"), json_text_at(event, "member"));
}

void observer_receive(void *context, const Message *message)
{
    Observer *observer = context;
    json_t *event = event_parse(message->payload);
    size_t index = number_in(event, "rig", RIG_PREFIX, PLANT_RIGS),
           monitor =
               number_in(event, "member", MONITOR_PREFIX, DEMO_MONITORS + 1) % (DEMO_MONITORS + 1);
    RigHistory *rig = index < PLANT_RIGS ? &observer->rigs[index] : NULL;
    observer->has_reported[monitor] = true;
    if (rig && json_has_text(event, "type", "status")) {
        rig->monitor = monitor;
        observer->latest = fmax(observer->latest, json_number_at(event, "t"));
        rig->ok_at = json_has_text(event, "state", "ok") ? json_number_at(event, "t") : 0;
    } else if (rig && !is_duplicate(observer, event)) {
        note_alarm(observer, rig, monitor, event);
    }
    json_decref(event);
}

size_t observer_count_rigs(const Observer *observer, size_t monitor)
{
    size_t count = 0;
    for (size_t k = 0; k < PLANT_RIGS; k++)
        count += observer->rigs[k].monitor == monitor;
    return count;
}

bool observer_sees_all_ok(const Observer *observer, double time)
{
    for (const RigHistory *rig = observer->rigs; rig < observer->rigs + PLANT_RIGS; rig++) {
        if (!(rig->ok_at > time) || rig->cleared < rig->raised)
            return false;
    }
    return true;
}

static bool is_caught(const RigHistory *rig)
{
    return rig->raised == 1 && rig->cleared == 1 && rig->detected_at >= rig->fault.from &&
           rig->detected_at <= rig->fault.until;
}

bool observer_conclude(const Observer *observer)
{
    size_t planted = 0, caught = 0, false_alarms = observer->other_alarms;
    printf("\n%-8s  %-27s  %-8s  %-9s  %s\n", "rig", "its fault came", "found at", "raised by",
           "cleared by");
    for (size_t k = 0; k < PLANT_RIGS; k++) {
        const RigHistory *rig = &observer->rigs[k];
        if (!rig->fault.when) {
            false_alarms += rig->raised;
            continue;
        }
        planted++;
        caught += is_caught(rig);
        printf(RIG_PREFIX "%-3zu  %-27s  ", k, rig->fault.when);
        if (is_caught(rig))
            printf("t=%-6.2f  " MONITOR_PREFIX "%zu  " MONITOR_PREFIX "%zu\n", rig->detected_at,
                   rig->raised_by, rig->cleared_by);
        else
            printf("raised %zu times and cleared %zu times\n", rig->raised, rig->cleared);
    }
    printf("\n%zu of %zu faults were caught, each once, with %zu other alarms.\n", caught, planted,
           false_alarms);
    if (observer->duplicates > 0)
        printf("%zu events came a second time, and were known by their partition and seq.\n",
               observer->duplicates);
    return caught == planted && false_alarms == 0;
}
