#include "script.h"

#include <poll.h>
#include <unistd.h>

#include "monitor/config/piped.h"

static const double LINK_TIMEOUT = 5, POLL_INTERVAL = 0.01;

/* After the end of standard input, a stream is quiet if it sends nothing for QUIET_SECONDS, and is
 * still sending if it does so after IN_FLIGHT_SECONDS. The latter count from when the monitor has
 * caught up, for which it gets MAX_CATCH_UP_SECONDS. */
static const double QUIET_SECONDS = 0.25, IN_FLIGHT_SECONDS = 0.5, MAX_CATCH_UP_SECONDS = 30;

/* A stream has stopped after this fraction of `stale_after`, so that the wait raises no alarm. With
 * a long `stale_after`, it has stopped after MAX_SILENCE seconds and a few of its periods. */
static const double STALE_FRACTION = 0.8, MAX_SILENCE = 5, SILENT_PERIODS = 3;

Script script_of(const Config *config, const LiveSources *sources, double now)
{
    return (Script){config->streams[SKORO_SYSTEM].may_be_piped, sources, .began_at = now,
                    .ended_at = NAN};
}

static void print_event(const Runtime *runtime, json_t *event)
{
    outbox_flush(runtime->outbox);
    outbox_print(runtime->outbox, event);
    json_decref(event);
}

static json_t *stream_names(const bool has_side[2])
{
    json_t *names = json_array();
    for (SkoroSide side = 0; side < 2; side++) {
        if (has_side[side])
            json_array_append_new(names, json_string(STREAM_NAMES[side]));
    }
    return names;
}

/* Lists the piped streams whose timestamps are in another field than "t". */
static void put_time_fields(json_t *event, const StreamConfig streams[2])
{
    json_t *fields = json_object();
    for (SkoroSide side = 0; side < 2; side++) {
        const TimestampRule *rule = &streams[side].encoding.time;
        if (stream_is_piped(&streams[side]) && rule->kind == TIMESTAMP_FIELD &&
            strcmp(rule->field, "t") != 0)
            json_put_text(fields, STREAM_NAMES[side], rule->field);
    }
    if (json_object_size(fields) > 0)
        json_object_set(event, "time", fields);
    json_decref(fields);
}

static void report_when_ready(Script *script, const Runtime *runtime, double now)
{
    for (size_t k = 0; k < runtime->links.count && now - script->began_at < LINK_TIMEOUT; k++) {
        if (link_state(runtime->links.items[k].link) == LINK_CONNECTING)
            return;
    }
    script->has_reported_ready = true;
    const StreamConfig *streams = runtime->config->streams;
    bool is_piped[2] = {stream_is_piped(&streams[0]), stream_is_piped(&streams[1])};
    json_t *event = json_pack("{ss so}", "type", "ready", "stdin", stream_names(is_piped));
    put_time_fields(event, streams);
    print_event(runtime, event);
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

static bool is_live(const Runtime *runtime, SkoroSide side)
{
    const StreamConfig *stream = &runtime->config->streams[side];
    return !stream_is_piped(stream) && !stream_played_path(stream);
}

static const Timeline *timeline_of(const Rig *rig, SkoroSide side)
{
    return stream_timeline(rig_stream(rig, side));
}

/* Whether the two sides have got equally far. A model follows its system by itself. */
static bool is_level(const Runtime *runtime, const Rig *rig)
{
    const Config *config = runtime->config;
    const Timeline *reference = timeline_of(rig, SKORO_REFERENCE),
                   *system = timeline_of(rig, SKORO_SYSTEM);
    if (stream_played_path(&config->streams[SKORO_REFERENCE]))
        return config->streams[SKORO_REFERENCE].model.path && timeline_stats(system)->runs > 0;
    bool is_within_lag = timeline_stats(reference)->runs == timeline_stats(system)->runs;
    for (size_t k = 0; k < config->checks.count; k++)
        is_within_lag &= fabs(timeline_front(reference) - timeline_front(system)) <=
                         check_config_max_lag(&config->checks.items[k]);
    return is_within_lag;
}

/* For how long the side must be silent to have stopped. */
static double silence_limit(const Runtime *runtime, const Rig *rig, SkoroSide side)
{
    double period = 0;
    for (size_t k = 0; k < runtime->config->checks.count; k++)
        period = fmax(period, check_mean_period(rig_check(rig, k)));
    return fmin(STALE_FRACTION * runtime->config->streams[side].stale_after,
                MAX_SILENCE + SILENT_PERIODS * period);
}

/* What a rig's streams have done since standard input ended. A side is neither sending nor stopped
 * if that is not known, or does not matter because the two sides are level. */
typedef struct {
    bool is_sending[2], has_stopped[2];
    bool is_known; /* further waiting would add nothing */
} RigActivity;

/* A side that is not live ends with the script. That is no fault of its own if the other side is
 * still sending, unless it is a system that had long been silent. */
static void judge_own_sides(RigActivity *activity, const Script *script, const Runtime *runtime,
                            const Rig *rig)
{
    if (!is_live(runtime, SKORO_REFERENCE))
        activity->has_stopped[SKORO_REFERENCE] = !activity->is_sending[SKORO_SYSTEM];
    if (is_live(runtime, SKORO_SYSTEM))
        return;
    double silence = script->ended_at - timeline_stats(timeline_of(rig, SKORO_SYSTEM))->received_at;
    activity->has_stopped[SKORO_SYSTEM] = !activity->is_sending[SKORO_REFERENCE] ||
                                          silence > silence_limit(runtime, rig, SKORO_REFERENCE);
}

static RigActivity activity_of(const Script *script, const Runtime *runtime, const Rig *rig,
                               double now)
{
    RigActivity activity = {.is_known = true};
    bool is_quiet = true;
    for (SkoroSide side = 0; side < 2; side++) {
        if (!is_live(runtime, side))
            continue;
        double advanced_at = timeline_stats(timeline_of(rig, side))->advanced_at;
        double silence = now - (isnan(advanced_at) ? script->ended_at : advanced_at);
        activity.has_stopped[side] = silence > silence_limit(runtime, rig, side);
        activity.is_sending[side] =
            !activity.has_stopped[side] && advanced_at > script->caught_up_at + IN_FLIGHT_SECONDS;
        activity.is_known &= activity.is_sending[side] || activity.has_stopped[side];
        is_quiet &=
            !activity.is_sending[side] && (activity.has_stopped[side] || silence > QUIET_SECONDS);
    }
    if (is_quiet && is_level(runtime, rig))
        return (RigActivity){.is_known = true};
    judge_own_sides(&activity, script, runtime, rig);
    return activity;
}

static bool awaits_live_streams(Script *script, const Runtime *runtime, double now)
{
    if ((!isnan(runtime->behind_since) || fleet_is_behind(runtime->fleet)) &&
        now - script->ended_at < MAX_CATCH_UP_SECONDS)
        script->caught_up_at = now;
    if (awaits_live_reference(runtime, now) || now - script->caught_up_at < QUIET_SECONDS)
        return true;
    for (size_t k = 0; k < fleet_count(runtime->fleet); k++) {
        if (!activity_of(script, runtime, fleet_rig(runtime->fleet, k), now).is_known)
            return true;
    }
    return false;
}

static void report_activities(const Script *script, const Runtime *runtime, double now)
{
    for (size_t k = 0; k < fleet_count(runtime->fleet); k++) {
        const Rig *rig = fleet_rig(runtime->fleet, k);
        RigActivity activity = activity_of(script, runtime, rig, now);
        print_event(runtime, json_pack("{ss ss* so so}", "type", "stop", "rig", rig_name(rig),
                                       "sending", stream_names(activity.is_sending), "stopped",
                                       stream_names(activity.has_stopped)));
    }
}

static void report_end(Script *script, const Runtime *runtime, double now)
{
    bool live[2] = {is_live(runtime, 0), is_live(runtime, 1)};
    script->ended_at = script->caught_up_at = now;
    print_event(runtime, json_pack("{ss so}", "type", "end", "live", stream_names(live)));
}

static bool has_input_ended(const Script *script, const StreamConfig streams[2])
{
    bool is_read = stream_is_piped(&streams[0]) || stream_is_piped(&streams[1]);
    return is_read ? live_sources_has_ended(script->sources) : has_idle_input_ended();
}

void script_poll(Script *script, const Runtime *runtime, double now)
{
    const StreamConfig *streams = runtime->config->streams;
    bool is_due = now - script->polled_at >= POLL_INTERVAL;
    if (!script->is_present ||
        !(is_due || (isnan(script->ended_at) && live_sources_has_ended(script->sources))))
        return;
    script->polled_at = now;
    if (!script->has_reported_ready)
        report_when_ready(script, runtime, now);
    if (!has_input_ended(script, streams))
        return;
    if (streams_are_scripted(streams)) {
        script->is_done = true;
        return;
    }
    if (isnan(script->ended_at))
        report_end(script, runtime, now);
    script->is_done = !awaits_live_streams(script, runtime, now);
    if (script->is_done)
        report_activities(script, runtime, now);
}
