#include "script.h"

#include <poll.h>
#include <unistd.h>

#include "monitor/config/piped.h"

static const double LINK_TIMEOUT = 5, POLL_INTERVAL = 0.01;

Script script_of(const Config *config, const LiveSources *sources, double now)
{
    return (Script){config->streams[SKORO_SYSTEM].may_be_piped, sources, .began_at = now};
}

static void report_when_ready(Script *script, const Runtime *runtime, double now)
{
    for (size_t k = 0; k < runtime->links.count && now - script->began_at < LINK_TIMEOUT; k++) {
        if (link_state(runtime->links.items[k].link) == LINK_CONNECTING)
            return;
    }
    script->has_reported_ready = true;
    json_t *piped = json_array(), *event = json_pack("{ss so}", "type", "ready", "stdin", piped);
    for (SkoroSide side = 0; side < 2; side++) {
        if (stream_is_piped(&runtime->config->streams[side]))
            json_array_append_new(piped, json_string(STREAM_NAMES[side]));
    }
    outbox_print(runtime->outbox, event);
    json_decref(event);
}

/* If no stream reads standard input, the script writes nothing to it, so readable means closed. */
static bool has_idle_input_ended(void)
{
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) == 1;
}

/* Whether a live reference has yet to catch up with a piped system that has ended. A reference that
 * never does raises an alarm, which ends the wait. */
static bool awaits_live_reference(const Runtime *runtime, double now)
{
    const StreamConfig *streams = runtime->config->streams;
    if (!stream_is_piped(&streams[SKORO_SYSTEM]) || streams_are_scripted(streams))
        return false;
    timeline_finish(stream_timeline(fleet_stream(runtime->fleet, SKORO_SYSTEM, (Text){0}, now)));
    for (size_t rig_index = 0; rig_index < fleet_count(runtime->fleet); rig_index++) {
        for (size_t k = 0; k < runtime->config->checks.count; k++) {
            if (check_awaits_reference(rig_check(fleet_rig(runtime->fleet, rig_index), k)))
                return true;
        }
    }
    return false;
}

void script_poll(Script *script, const Runtime *runtime, double now)
{
    if (!script->is_present ||
        (now - script->polled_at < POLL_INTERVAL && !live_sources_has_ended(script->sources)))
        return;
    script->polled_at = now;
    if (!script->has_reported_ready)
        report_when_ready(script, runtime, now);
    const StreamConfig *streams = runtime->config->streams;
    bool is_read = stream_is_piped(&streams[0]) || stream_is_piped(&streams[1]);
    script->is_done =
        (is_read ? live_sources_has_ended(script->sources) : has_idle_input_ended()) &&
        !awaits_live_reference(runtime, now);
}
