#include "solo.h"

#include "adapters/base/bell.h"
#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "script.h"

static const double NAP = 0.02, LAST_DRAIN = 0.5, LAST_STEPS = 2, HELD_UP = 0.1;

typedef struct {
    Parts *parts;
    Intake *intake;
    Script script;
    bool has_more;
    double ticked_at;
} Solo;

static bool solo_open(void *self, Parts *parts, Problem *problem)
{
    Solo *solo = self;
    const Config *config = parts->config;
    *solo = (Solo){parts, .ticked_at = clock_now()};
    if (!fleet_open(parts->fleet, parts_listener(parts), clock_now(), problem) ||
        !(solo->intake = intake_open(config, parts->router, parts->is_quiet, problem)))
        return false;
    solo->script = script_of(config, solo->intake, clock_now());
    outbox_close_old_alarms(parts->outbox);
    for (SkoroSide side = 0; side < 2; side++) {
        const Source *source = intake_source(solo->intake, side);
        if (source)
            links_add(&parts->links, STREAM_NAMES[side], source->address, source->link);
    }
    return true;
}

static void solo_close(void *self)
{
    intake_close(((Solo *)self)->intake);
    free(self);
}

static void turn(void *self, double now)
{
    Solo *solo = self;
    Parts *parts = solo->parts;
    /* While the process was held up, its senders' queues may have filled. */
    for (SkoroSide side = 0; side < 2 && now - solo->ticked_at > HELD_UP; side++)
        fleet_note_backlog(parts->fleet, side, false, now);
    solo->has_more = intake_drain(solo->intake, now);
    fleet_follow(parts->fleet, now);
    parts->now = now;
    parts->behind_since = solo->has_more ? fmin(parts->behind_since, now) : NAN;
    bool is_busy = solo->has_more || fleet_is_behind(parts->fleet);
    fleet_grant(parts->fleet, is_busy ? GRANT_PER_TURN : FULL_BUDGET);
}

static void tick(void *self, double now)
{
    Solo *solo = self;
    const Parts *parts = solo->parts;
    const CheckList *checks = &parts->config->checks;
    solo->ticked_at = now;
    fleet_watch(parts->fleet, now, parts->behind_since);
    for (char rig[LONGEST_RIG_NAME + 1]; fleet_forget_one(parts->fleet, now, rig);) {
        for (size_t k = 0; k < checks->count; k++)
            outbox_withdraw_status(parts->outbox, checks->items[k].name, rig);
    }
}

static bool solo_wait(void *self, double now, double seconds)
{
    Solo *solo = self;
    Parts *parts = solo->parts;
    script_follow(&solo->script, parts, now);
    parts->is_done = solo->script.is_done;
    return solo->has_more || fleet_is_behind(parts->fleet) || parts->is_done ||
           intake_wait(solo->intake, loop_calls_bell(parts->calls), seconds);
}

/* For as long as they take, unless it was asked to stop. */
static void await_models(const Parts *parts)
{
    for (double until = clock_now() + LAST_STEPS;
         fleet_follow(parts->fleet, clock_now()) && (!parts->should_stop || clock_now() < until);) {
        fleet_grant(parts->fleet, FULL_BUDGET);
        outbox_flush(parts->outbox);
        bell_wait(loop_calls_bell(parts->calls), NAP);
    }
}

/* The last status of a check never says "ok", since no run of it is left. */
static void finish(void *self)
{
    Solo *solo = self;
    Parts *parts = solo->parts;
    for (double until = clock_now() + LAST_DRAIN;
         intake_drain(solo->intake, clock_now()) && clock_now() < until;)
        outbox_flush(parts->outbox);
    fleet_end_input(parts->fleet);
    await_models(parts);
    fleet_finish(parts->fleet);
    outbox_flush(parts->outbox);
    parts_give_last_word(parts);
}

static bool complete_status(void *self, StatusEvent *status)
{
    status->seq = outbox_seq(((Solo *)self)->parts->outbox);
    return true;
}

/* No alarm may outlast, in a status, the samples that it counts. */
static void refresh(void *self, Rig *rig, size_t check)
{
    const Parts *parts = ((Solo *)self)->parts;
    rig_watch_check(rig, check, parts->now, parts->behind_since);
}

static void give_status(void *self, const StatusEvent *status)
{
    const Solo *solo = self;
    outbox_status(solo->parts->outbox, status, solo->script.is_there && solo->parts->has_stopped);
}

static void give_run(void *self, json_t *event)
{
    const Parts *parts = ((Solo *)self)->parts;
    json_object_set_new(event, "seq", json_integer(outbox_seq(parts->outbox)));
    if (parts->config->run_events)
        outbox_run(parts->outbox, event);
}

static json_t *find_alarm(void *self, const char *rig, int64_t seq)
{
    (void)rig;
    return outbox_find_alarm(((Solo *)self)->parts->outbox, seq);
}

Driver solo_driver(void)
{
    return (Driver){
        solo_open,       solo_close, turn,        tick,     solo_wait,  finish,
        complete_status, refresh,    give_status, give_run, find_alarm, allocate(1, sizeof(Solo))};
}
