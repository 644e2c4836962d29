#include "standalone.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"
#include "script.h"

/* These bound the waits of a monitor that is stopping, in seconds. */
static const double MODEL_POLL_INTERVAL = 0.02, FINAL_DRAIN_TIMEOUT = 0.5, FINAL_STEPS_TIMEOUT = 2;

/* After this many seconds without a tick, the process counts as having been suspended. */
static const double MAX_TICK_DELAY = 0.1;

typedef struct {
    Runtime *runtime;
    LiveSources *sources;
    Script script;
    bool has_more; /* the last batch may have left messages waiting */
    double ticked_at;
    size_t share, shares; /* of the rigs: the one that the next tick is for, and their number */
} Standalone;

static bool standalone_open(void *self, Runtime *runtime, Problem *problem)
{
    Standalone *standalone = self;
    const Config *config = runtime->config;
    *standalone = (Standalone){runtime, .ticked_at = clock_now()};
    if (!fleet_open(runtime->fleet, runtime_listener(runtime), clock_now(), problem) ||
        !(standalone->sources = live_sources_open(config, runtime->router, runtime->outbox,
                                                  runtime->is_quiet, problem)))
        return false;
    standalone->script = script_of(config, standalone->sources, clock_now());
    outbox_close_old_alarms(runtime->outbox);
    for (SkoroSide side = 0; side < 2; side++) {
        const Source *source = live_sources_source(standalone->sources, side);
        if (source)
            links_add(&runtime->links, STREAM_NAMES[side], source->address, source->link);
    }
    return true;
}

static void standalone_close(void *self)
{
    live_sources_close(((Standalone *)self)->sources);
    free(self);
}

static void turn(void *self, double now)
{
    Standalone *standalone = self;
    Runtime *runtime = standalone->runtime;
    /* While the process was suspended, the senders' queues may have overflowed. */
    for (SkoroSide side = 0; side < 2 && now - standalone->ticked_at > MAX_TICK_DELAY; side++)
        fleet_note_backlog(runtime->fleet, side, false, now);
    standalone->has_more = live_sources_drain(standalone->sources, now);
    fleet_step_models(runtime->fleet, now);
    runtime->now = now;
    runtime->behind_since = standalone->has_more ? fmin(runtime->behind_since, now) : NAN;
    bool is_busy = standalone->has_more || fleet_is_behind(runtime->fleet);
    fleet_grant(runtime->fleet, is_busy ? GRANT_PER_TURN : FULL_BUDGET);
}

/* Ticking every rig of a large fleet each time would cost as much as a fifth of its samples. So the
 * rigs take turns, but each often enough that a silence is noticed on time. */
static size_t count_shares(const Runtime *runtime)
{
    enum { RIGS_PER_SHARE = 100, MAX_SHARES = 8 };
    static const double STALE_AFTER_PER_SHARE = 0.2;
    const StreamConfig *streams = runtime->config->streams;
    double most = fmin(MAX_SHARES, fmin(streams[0].stale_after, streams[1].stale_after) /
                                       STALE_AFTER_PER_SHARE);
    return (size_t)fmax(1, fmin(most, (double)fleet_count(runtime->fleet) / RIGS_PER_SHARE));
}

static void tick(void *self, double now)
{
    Standalone *standalone = self;
    const Runtime *runtime = standalone->runtime;
    const CheckList *checks = &runtime->config->checks;
    standalone->ticked_at = now;
    if (standalone->share == 0)
        standalone->shares = count_shares(runtime);
    fleet_tick_share(runtime->fleet, standalone->share, standalone->shares, now,
                     runtime->behind_since);
    standalone->share = (standalone->share + 1) % standalone->shares;
    if (standalone->share > 0)
        return;
    for (char rig[MAX_RIG_NAME_LENGTH + 1]; fleet_forget_one(runtime->fleet, now, rig);) {
        for (size_t k = 0; k < checks->count; k++)
            outbox_withdraw_status(runtime->outbox, checks->items[k].name, rig);
    }
}

static bool standalone_wait(void *self, double now, double seconds)
{
    Standalone *standalone = self;
    Runtime *runtime = standalone->runtime;
    script_poll(&standalone->script, runtime, now);
    runtime->is_done = standalone->script.is_done;
    return standalone->has_more || fleet_is_behind(runtime->fleet) || runtime->is_done ||
           live_sources_wait(standalone->sources, loop_calls_wakeup(runtime->calls), seconds);
}

/* Waits for the models to catch up. The wait has a timeout only if the monitor was asked to
 * stop. */
static void await_models(const Runtime *runtime)
{
    for (double until = clock_now() + FINAL_STEPS_TIMEOUT;
         fleet_step_models(runtime->fleet, clock_now()) &&
         (!runtime->should_stop || clock_now() < until);) {
        fleet_grant(runtime->fleet, FULL_BUDGET);
        outbox_flush(runtime->outbox);
        wakeup_wait(loop_calls_wakeup(runtime->calls), MODEL_POLL_INTERVAL);
    }
}

/* The last status of a check is never "ok", since all its runs have ended. */
static void finish(void *self)
{
    Standalone *standalone = self;
    Runtime *runtime = standalone->runtime;
    for (double until = clock_now() + FINAL_DRAIN_TIMEOUT;
         live_sources_drain(standalone->sources, clock_now()) && clock_now() < until;)
        outbox_flush(runtime->outbox);
    fleet_end_input(runtime->fleet);
    await_models(runtime);
    fleet_finish(runtime->fleet);
    outbox_flush(runtime->outbox);
    runtime_emit_final_statuses(runtime);
}

static bool complete_status(void *self, StatusEvent *status)
{
    status->seq = outbox_seq(((Standalone *)self)->runtime->outbox);
    return true;
}

/* Ticks the check, so that a status does not show an alarm that its own samples have already
 * cleared. */
static void refresh(void *self, Rig *rig, size_t check)
{
    const Runtime *runtime = ((Standalone *)self)->runtime;
    rig_tick_check(rig, check, runtime->now, runtime->behind_since);
}

static void emit_status(void *self, const StatusEvent *status)
{
    const Standalone *standalone = self;
    outbox_status(standalone->runtime->outbox, status,
                  standalone->script.is_present && standalone->runtime->has_stopped);
}

static void emit_run(void *self, json_t *event)
{
    const Runtime *runtime = ((Standalone *)self)->runtime;
    json_object_set_new(event, "seq", json_integer(outbox_seq(runtime->outbox)));
    if (runtime->config->run_events)
        outbox_run(runtime->outbox, event);
}

static json_t *find_alarm(void *self, const char *rig, int64_t seq)
{
    (void)rig;
    return outbox_find_alarm(((Standalone *)self)->runtime->outbox, seq);
}

Driver standalone_driver(void)
{
    return (Driver){standalone_open,
                    standalone_close,
                    turn,
                    tick,
                    standalone_wait,
                    finish,
                    complete_status,
                    refresh,
                    emit_status,
                    emit_run,
                    find_alarm,
                    allocate(1, sizeof(Standalone))};
}
