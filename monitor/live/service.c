#include "service.h"

#include <stdatomic.h>
#include <systemd/sd-daemon.h>

#include "adapters/base/bell.h"
#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "gauge.h"
#include "script.h"

static const double TICK = 0.02, SLOW_TICK = 0.5, LAST_DRAIN = 0.5, LAST_STEPS = 2, HELD_UP = 0.1,
                    STUCK = 3;

struct Service {
    Parts parts;
    Router *router;
    Gauge *gauge;
    Script script;
    uint64_t link_changes, broker_changes;
    bool owes_statuses;
    double roused_at;
    _Atomic double ticked_at;
    atomic_bool should_stop, should_reopen;
};

/* Statuses say soon that a link has changed; and at once to a broker that is back, since what it
 * retains may be untrue. */
static void follow_links(Service *service, double now)
{
    uint64_t changes = links_changes(&service->parts.links);
    if (changes != service->link_changes) {
        service->link_changes = changes;
        service->owes_statuses = true;
        parts_note_trouble(&service->parts, now);
    }
    const Sink *broker = outbox_broker(service->parts.outbox);
    bool is_back = broker && link_state(broker->link) == LINK_UP &&
                   link_changes(broker->link) != service->broker_changes;
    if (is_back)
        service->broker_changes = link_changes(broker->link);
    if (is_back || (service->owes_statuses && now - service->roused_at > SLOW_TICK)) {
        service->owes_statuses = false;
        service->roused_at = now;
        loop_calls_rouse(service->parts.calls);
    }
}

static void forget_gone_rigs(const Parts *parts, double now)
{
    const CheckList *checks = &parts->config->checks;
    for (char rig[LONGEST_RIG_NAME + 1]; fleet_forget_one(parts->fleet, now, rig);) {
        for (size_t k = 0; k < checks->count; k++)
            outbox_withdraw_status(parts->outbox, checks->items[k].name, rig);
    }
}

/* An incident waits for its aftermath, but not for ever: the streams may have ended. */
static void settle_idle_incidents(const Parts *parts, double now)
{
    for (size_t place = 0; place < fleet_count(parts->fleet); place++) {
        const Rig *rig = fleet_rig(parts->fleet, place);
        bool is_idle = now - rig_advanced_at(rig) > SLOW_TICK;
        for (size_t k = 0; is_idle && k < parts->config->checks.count; k++)
            check_settle_incidents(rig_check(rig, k));
    }
}

/* Until the first rig appears, a check has a status with none. */
static bool is_watched(void *context, const char *check, const char *rig)
{
    const Parts *parts = context;
    const CheckList *checks = &parts->config->checks;
    if (!fleet_find(parts->fleet, rig) && (rig || fleet_count(parts->fleet) > 0))
        return false;
    for (size_t k = 0; k < checks->count; k++) {
        if (strcmp(checks->items[k].name, check) == 0)
            return true;
    }
    return false;
}

static void tick(Service *service, double now, bool is_slow)
{
    Parts *parts = &service->parts;
    service->ticked_at = now;
    fleet_watch(parts->fleet, now, parts->behind_since);
    forget_gone_rigs(parts, now);
    if (is_slow) {
        settle_idle_incidents(parts, now);
        outbox_tend(parts->outbox);
        sd_notify(0, "WATCHDOG=1");
    }
    outbox_flush(parts->outbox);
    outbox_tend_links(parts->outbox, is_watched, parts);
    if (parts->runs)
        run_log_tend(parts->runs, parts->fleet);
    parts_note_trouble(parts, now);
}

/* For as long as they take, unless it was asked to stop. */
static void await_models(const Service *service)
{
    const Parts *parts = &service->parts;
    for (double until = clock_now() + LAST_STEPS; fleet_follow(parts->fleet, clock_now()) &&
                                                  (!service->should_stop || clock_now() < until);) {
        fleet_grant(parts->fleet, FULL_BUDGET);
        outbox_flush(parts->outbox);
        bell_wait(loop_calls_bell(parts->calls), TICK);
    }
}

/* The last status of a check never says "ok", since no run of it is left. */
static void finish(Service *service)
{
    Parts *parts = &service->parts;
    loop_calls_close(parts->calls);
    for (double until = clock_now() + LAST_DRAIN;
         intake_drain(parts->intake, clock_now()) && clock_now() < until;)
        outbox_flush(parts->outbox);
    fleet_end_input(parts->fleet);
    await_models(service);
    fleet_finish(parts->fleet);
    outbox_flush(parts->outbox);
    if (parts->runs)
        run_log_finish(parts->runs, parts->fleet);
    problem_set(&parts->trouble, "the monitor has stopped");
    for (size_t place = 0; place < fleet_count(parts->fleet); place++) {
        for (size_t k = 0; k < parts->config->checks.count; k++) {
            StatusEvent status = parts_status(parts, fleet_rig(parts->fleet, place), k);
            outbox_status(parts->outbox, &status, service->script.is_there);
        }
    }
}

/* Other threads ring it, and so do models. */
static void answer_bell(const Parts *parts, double now)
{
    loop_calls_run(parts->calls);
    fleet_follow(parts->fleet, now);
    outbox_flush(parts->outbox);
}

void service_run(Service *service)
{
    Parts *parts = &service->parts;
    sd_notify(0, "READY=1");
    double next_tick = 0, next_slow_tick = 0;
    for (bool is_rung = true; !service->should_stop && !service->script.is_done;) {
        if (service->should_reopen && atomic_exchange(&service->should_reopen, false))
            outbox_reopen_journal(parts->outbox);
        double now = clock_now();
        /* While the process was held up, its senders' queues may have filled. */
        for (SkoroSide side = 0; side < 2 && now - service->ticked_at > HELD_UP; side++)
            fleet_note_backlog(parts->fleet, side, false, now);
        bool has_more = intake_drain(parts->intake, now);
        fleet_follow(parts->fleet, now);
        parts->now = now;
        parts->behind_since = has_more ? fmin(parts->behind_since, now) : NAN;
        bool is_busy = has_more || fleet_is_behind(parts->fleet);
        fleet_grant(parts->fleet, is_busy ? GRANT_PER_TURN : FULL_BUDGET);
        outbox_flush(parts->outbox);
        if (now >= next_tick) {
            tick(service, now, now >= next_slow_tick);
            next_tick = now + TICK;
            next_slow_tick = now >= next_slow_tick ? now + SLOW_TICK : next_slow_tick;
        }
        follow_links(service, now);
        if (is_rung)
            answer_bell(parts, now);
        script_follow(&service->script, parts, now);
        is_rung = has_more || fleet_is_behind(parts->fleet) || service->script.is_done ||
                  intake_wait(parts->intake, loop_calls_bell(parts->calls), next_tick - now);
    }
    sd_notify(0, "STOPPING=1");
    finish(service);
}

void service_stop(Service *service)
{
    service->should_stop = true;
    loop_calls_wake(service->parts.calls);
}

void service_reopen_journal(Service *service)
{
    service->should_reopen = true;
    loop_calls_wake(service->parts.calls);
}

static int64_t take_alarm(void *parts, const AlarmEvent *event)
{
    return outbox_alarm(((Parts *)parts)->outbox, event);
}

static void take_incident(void *parts, const Check *check, const Incident *incident)
{
    incidents_keep(((Parts *)parts)->incidents, check, incident);
}

static void take_stretch(void *parts, const Check *check, uint64_t pair, Span stretch)
{
    run_log_add_stretch(((Parts *)parts)->runs, check, pair, stretch);
}

static void take_report(void *parts, const Check *check, const RunReport *report)
{
    run_log_add_report(((Parts *)parts)->runs, check, report);
}

static bool open_parts(Service *service, PrintStyle style, const char *name, Problem *problem)
{
    Parts *parts = &service->parts;
    const Config *config = parts->config;
    bool logs_runs = config->http || config->run_events;
    CheckListener listener = {take_alarm,
                              config->http || config->evidence ? take_incident : NULL,
                              logs_runs ? take_stretch : NULL,
                              logs_runs ? take_report : NULL,
                              NULL,
                              config->run_events,
                              parts};
    if (!(parts->fleet = fleet_create(config, loop_calls_bell(parts->calls), problem)) ||
        !fleet_open(parts->fleet, listener, clock_now(), problem) ||
        !(parts->outbox = outbox_open(config, style, name, problem)) ||
        !(parts->incidents = incidents_open(config, parts->outbox, problem)) ||
        (logs_runs && !(parts->runs = run_log_open(config, parts->outbox, problem))))
        return false;
    service->router = router_create(parts->fleet);
    if (!(parts->intake = intake_open(config, service->router, style == PRINT_NOTHING, problem)))
        return false;
    parts->links = links_of(parts->intake, parts->outbox);
    service->gauge = gauge_start(parts, problem);
    return service->gauge != NULL;
}

Service *service_open(Config *config, PrintStyle style, const char *name, Problem *problem)
{
    checks_expand(&config->checks);
    LoopCalls *calls = loop_calls_create(problem);
    if (!calls)
        return NULL;
    Service *service = allocate(1, sizeof *service);
    service->parts =
        (Parts){.config = config, .started_at = clock_wall(), .behind_since = NAN, .calls = calls};
    service->ticked_at = clock_now();
    service->script = script_of(config, clock_now());
    if (open_parts(service, style, name, problem))
        return service;
    service_close(service);
    return NULL;
}

void service_close(Service *service)
{
    if (!service)
        return;
    Parts *parts = &service->parts;
    loop_calls_close(parts->calls);
    gauge_stop(service->gauge);
    intake_close(parts->intake);
    router_destroy(service->router);
    run_log_close(parts->runs);
    outbox_close(parts->outbox);
    incidents_close(parts->incidents);
    fleet_destroy(parts->fleet);
    loop_calls_destroy(parts->calls);
    free(service);
}

const Parts *service_parts(const Service *service)
{
    return &service->parts;
}

bool service_is_turning(const Service *service)
{
    return clock_now() - service->ticked_at < STUCK;
}
