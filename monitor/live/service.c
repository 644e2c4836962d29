#include "service.h"

#include <stdatomic.h>
#include <systemd/sd-daemon.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "status_worker.h"

/* The intervals of the loop's two ticks, and the time without a tick after which the loop counts as
 * stuck, in seconds. */
static const double TICK = 0.02, SLOW_TICK = 0.5, STUCK_AFTER = 3;

struct Service {
    Runtime runtime;
    StatusWorker *worker;
    uint64_t link_changes, broker_changes; /* the counts when they were last seen */
    bool needs_statuses;                   /* a link has changed since `refreshed_at` */
    double refreshed_at; /* when the status worker was last woken for an extra round */
    _Atomic double ticked_at;
    atomic_bool should_reopen;
};

/* Asks for an extra round of statuses soon after a link has changed. A broker that has reconnected
 * gets them at once, since the statuses that it retains may be out of date. */
static void report_link_changes(Service *service, double now)
{
    uint64_t changes = links_changes(&service->runtime.links);
    if (changes != service->link_changes) {
        service->link_changes = changes;
        service->needs_statuses = true;
        runtime_note_trouble(&service->runtime);
    }
    const Sink *broker = outbox_broker(service->runtime.outbox);
    bool is_back = broker && link_state(broker->link) == LINK_UP &&
                   link_changes(broker->link) != service->broker_changes;
    if (is_back)
        service->broker_changes = link_changes(broker->link);
    if (is_back || (service->needs_statuses && now - service->refreshed_at > SLOW_TICK)) {
        service->needs_statuses = false;
        service->refreshed_at = now;
        loop_calls_interrupt_sleep(service->runtime.calls);
    }
}

/* An incident waits for the samples after its alarm, but not for ever: the streams may have
 * ended. */
static void flush_idle_incidents(const Runtime *runtime)
{
    for (size_t rig_index = 0; rig_index < fleet_count(runtime->fleet); rig_index++) {
        const Rig *rig = fleet_rig(runtime->fleet, rig_index);
        bool is_idle = runtime->now - rig_advanced_at(rig) > SLOW_TICK;
        for (size_t k = 0; is_idle && k < runtime->config->checks.count; k++)
            check_flush_incidents(rig_check(rig, k));
    }
}

/* Until the first rig appears, each check has a status with no rig. */
static bool is_watched(void *context, const char *check, const char *rig)
{
    const Runtime *runtime = context;
    const CheckList *checks = &runtime->config->checks;
    if (!fleet_find(runtime->fleet, rig) && (rig || fleet_count(runtime->fleet) > 0))
        return false;
    for (size_t k = 0; k < checks->count; k++) {
        if (strcmp(checks->items[k].name, check) == 0)
            return true;
    }
    return false;
}

static void tick(Service *service, double now, bool is_slow)
{
    Runtime *runtime = &service->runtime;
    service->ticked_at = now;
    runtime->driver.tick(runtime->driver.self, now);
    if (is_slow) {
        flush_idle_incidents(runtime);
        outbox_tick(runtime->outbox);
        sd_notify(0, "WATCHDOG=1");
    }
    outbox_flush(runtime->outbox);
    outbox_tick_links(runtime->outbox, is_watched, runtime);
    if (runtime->runs)
        run_log_tick(runtime->runs, runtime->fleet);
    runtime_note_trouble(runtime);
}

/* Both other threads and models signal the wakeup. */
static void answer_wakeup(const Runtime *runtime, double now)
{
    loop_calls_run(runtime->calls);
    fleet_step_models(runtime->fleet, now);
    outbox_flush(runtime->outbox);
}

void service_run(Service *service)
{
    Runtime *runtime = &service->runtime;
    const Driver *driver = &runtime->driver;
    sd_notify(0, "READY=1");
    double next_tick = 0, next_slow_tick = 0;
    for (bool is_woken = true; !runtime->should_stop && !runtime->is_done;) {
        if (service->should_reopen && atomic_exchange(&service->should_reopen, false))
            outbox_reopen_journal(runtime->outbox);
        double now = clock_now();
        driver->turn(driver->self, now);
        outbox_flush(runtime->outbox);
        if (now >= next_tick) {
            tick(service, now, now >= next_slow_tick);
            next_tick = now + TICK;
            next_slow_tick = now >= next_slow_tick ? now + SLOW_TICK : next_slow_tick;
        }
        report_link_changes(service, now);
        if (is_woken)
            answer_wakeup(runtime, now);
        is_woken = driver->wait(driver->self, now, next_tick - now);
    }
    sd_notify(0, "STOPPING=1");
    loop_calls_close(runtime->calls);
    driver->finish(driver->self);
}

void service_stop(Service *service)
{
    service->runtime.should_stop = true;
    loop_calls_wake(service->runtime.calls);
}

void service_reopen_journal(Service *service)
{
    service->should_reopen = true;
    loop_calls_wake(service->runtime.calls);
}

static bool open_runtime(Service *service, PrintStyle style, Problem *problem)
{
    Runtime *runtime = &service->runtime;
    const Config *config = runtime->config;
    if (!(runtime->fleet = fleet_create(config, loop_calls_wakeup(runtime->calls), problem)) ||
        !(runtime->outbox = outbox_open(config, style, problem)) ||
        !(runtime->incidents = incidents_open(config, problem)) ||
        ((config_may_have_dashboard(config) || config->run_events) &&
         !(runtime->runs = run_log_open(config, &runtime->driver, &runtime->should_stop, problem))))
        return false;
    runtime->router = router_create(runtime->fleet);
    if (!runtime->driver.open(runtime->driver.self, runtime, problem))
        return false;
    const Sink *sinks[2] = {outbox_socket(runtime->outbox), outbox_broker(runtime->outbox)};
    for (size_t k = 0; k < 2; k++) {
        if (sinks[k])
            links_add(&runtime->links, "events", sinks[k]->address, sinks[k]->link);
    }
    service->worker = status_worker_start(runtime, problem);
    return service->worker != NULL;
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
    service->runtime = (Runtime){config,
                                 driver,
                                 style == PRINT_NOTHING,
                                 .started_at = clock_wall(),
                                 .behind_since = NAN,
                                 .calls = calls};
    service->ticked_at = clock_now();
    if (open_runtime(service, style, problem))
        return service;
    service_close(service);
    return NULL;
}

void service_close(Service *service)
{
    if (!service)
        return;
    Runtime *runtime = &service->runtime;
    loop_calls_close(runtime->calls);
    status_worker_stop(service->worker);
    runtime->driver.close(runtime->driver.self);
    router_destroy(runtime->router);
    run_log_close(runtime->runs);
    outbox_close(runtime->outbox);
    incidents_close(runtime->incidents);
    fleet_destroy(runtime->fleet);
    loop_calls_destroy(runtime->calls);
    free(service);
}

const Runtime *service_runtime(const Service *service)
{
    return &service->runtime;
}

bool service_is_responsive(const Service *service)
{
    return clock_now() - service->ticked_at < STUCK_AFTER;
}
