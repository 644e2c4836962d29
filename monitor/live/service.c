#include "service.h"

#include <stdatomic.h>
#include <systemd/sd-daemon.h>

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "gauge.h"

static const double TICK = 0.02, SLOW_TICK = 0.5, STUCK = 3;

struct Service {
    Parts parts;
    Gauge *gauge;
    uint64_t link_changes, broker_changes;
    bool owes_statuses;
    double roused_at;
    _Atomic double ticked_at;
    atomic_bool should_reopen;
};

/* Statuses say soon that a link has changed; and at once to a broker that is back, since what it
 * retains may be untrue. */
static void follow_links(Service *service, double now)
{
    uint64_t changes = links_changes(&service->parts.links);
    if (changes != service->link_changes) {
        service->link_changes = changes;
        service->owes_statuses = true;
        parts_note_trouble(&service->parts);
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

/* An incident waits for its aftermath, but not for ever: the streams may have ended. */
static void settle_idle_incidents(const Parts *parts)
{
    for (size_t place = 0; place < fleet_count(parts->fleet); place++) {
        const Rig *rig = fleet_rig(parts->fleet, place);
        bool is_idle = parts->now - rig_advanced_at(rig) > SLOW_TICK;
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
    parts->driver.tick(parts->driver.self, now);
    if (is_slow) {
        settle_idle_incidents(parts);
        outbox_tend(parts->outbox);
        sd_notify(0, "WATCHDOG=1");
    }
    outbox_flush(parts->outbox);
    outbox_tend_links(parts->outbox, is_watched, parts);
    if (parts->runs)
        run_log_tend(parts->runs, parts->fleet);
    parts_note_trouble(parts);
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
    const Driver *driver = &parts->driver;
    sd_notify(0, "READY=1");
    double next_tick = 0, next_slow_tick = 0;
    for (bool is_rung = true; !parts->should_stop && !parts->is_done;) {
        if (service->should_reopen && atomic_exchange(&service->should_reopen, false))
            outbox_reopen_journal(parts->outbox);
        double now = clock_now();
        driver->turn(driver->self, now);
        outbox_flush(parts->outbox);
        if (now >= next_tick) {
            tick(service, now, now >= next_slow_tick);
            next_tick = now + TICK;
            next_slow_tick = now >= next_slow_tick ? now + SLOW_TICK : next_slow_tick;
        }
        follow_links(service, now);
        if (is_rung)
            answer_bell(parts, now);
        is_rung = driver->wait(driver->self, now, next_tick - now);
    }
    sd_notify(0, "STOPPING=1");
    loop_calls_close(parts->calls);
    driver->finish(driver->self);
}

void service_stop(Service *service)
{
    service->parts.should_stop = true;
    loop_calls_wake(service->parts.calls);
}

void service_reopen_journal(Service *service)
{
    service->should_reopen = true;
    loop_calls_wake(service->parts.calls);
}

static bool open_parts(Service *service, PrintStyle style, Problem *problem)
{
    Parts *parts = &service->parts;
    const Config *config = parts->config;
    if (!(parts->fleet = fleet_create(config, loop_calls_bell(parts->calls), problem)) ||
        !(parts->outbox = outbox_open(config, style, problem)) ||
        !(parts->incidents = incidents_open(config, problem)) ||
        ((config_is_viewed(config) || config->run_events) &&
         !(parts->runs = run_log_open(config, &parts->driver, problem))))
        return false;
    parts->router = router_create(parts->fleet);
    if (!parts->driver.open(parts->driver.self, parts, problem))
        return false;
    const Sink *sinks[2] = {outbox_socket(parts->outbox), outbox_broker(parts->outbox)};
    for (size_t k = 0; k < 2; k++) {
        if (sinks[k])
            links_add(&parts->links, "events", sinks[k]->address, sinks[k]->link);
    }
    service->gauge = gauge_start(parts, problem);
    return service->gauge != NULL;
}

Service *service_open(Config *config, Driver driver, PrintStyle style, Problem *problem)
{
    checks_expand(&config->checks);
    LoopCalls *calls = loop_calls_create(problem);
    if (!calls) {
        driver.close(driver.self);
        return NULL;
    }
    Service *service = allocate(1, sizeof *service);
    service->parts = (Parts){config,
                             driver,
                             style == PRINT_NOTHING,
                             .started_at = clock_wall(),
                             .behind_since = NAN,
                             .calls = calls};
    service->ticked_at = clock_now();
    if (open_parts(service, style, problem))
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
    parts->driver.close(parts->driver.self);
    router_destroy(parts->router);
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
