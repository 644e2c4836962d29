#include "service.h"

#include <systemd/sd-daemon.h>

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"

static const double TICK = 0.02, SLOW_TICK = 0.5, LAST_DRAIN = 0.5, HELD_UP = 0.1;

/* A refusal stays in the statuses for this long. */
static const double REFUSAL_SHOWN = 60;

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    Service *service = context;
    return outbox_alarm(&service->outbox, event);
}

StatusEvent service_status(const Service *service, const Rig *rig, size_t check)
{
    const CheckConfig *config = &service->config->checks.items[check];
    StatusEvent status = {.check = config->name,
                          .awaits_rigs = true,
                          .state = STATE_WAITING,
                          .t = NAN,
                          .distance = NAN,
                          .distance_low = NAN,
                          .threshold = config->threshold,
                          .lag = NAN};
    if (rig)
        status = rig_status(rig, check);
    status.trouble = service->trouble.text[0] != '\0' ? service->trouble.text : NULL;
    return status;
}

static void note_trouble(Service *service, double now)
{
    const Journal *journal = service->outbox.journal;
    service->trouble.text[0] = '\0';
    if (journal && journal_trouble(journal))
        problem_set(&service->trouble, "%s", journal_trouble(journal));
    else if (now - service->fleet.refused_at < REFUSAL_SHOWN)
        problem_set(
            &service->trouble,
            "the rig \"%s\" is refused and not watched, since the limit of %zu rigs is reached",
            service->fleet.refused, service->config->rigs.limit);
}

static void forget_gone_rigs(Service *service, double now)
{
    for (Rig *rig = NULL; (rig = fleet_find_gone(&service->fleet, now)) != NULL;) {
        log_line("the rig \"%s\" is forgotten, after %s of silence", rig->name,
                 duration_text(service->config->rigs.forget_after).text);
        for (size_t k = 0; k < service->config->checks.count; k++) {
            Check *check = rig->watched[k].check;
            check_settle_incidents(check);
            check_clear_all(check, "the rig is gone, and has been forgotten");
            outbox_withdraw_status(&service->outbox, check->config->name, rig->name);
        }
        fleet_remove(&service->fleet, rig);
    }
}

/* An incident waits for its aftermath, but not for ever: the streams may have ended. */
static void settle_idle_incidents(Service *service, double now)
{
    for (size_t index = 0; index < service->fleet.count; index++) {
        const Rig *rig = service->fleet.rigs[index];
        bool is_idle =
            now - fmin(rig->streams[0]->advanced_at, rig->streams[1]->advanced_at) > SLOW_TICK;
        for (size_t k = 0; is_idle && k < service->config->checks.count; k++)
            check_settle_incidents(rig->watched[k].check);
    }
}

static void tick(Service *service, double now, bool is_slow)
{
    service->ticked_at = now;
    intake_tend(&service->intake, now);
    fleet_watch(&service->fleet, now);
    forget_gone_rigs(service, now);
    if (is_slow) {
        settle_idle_incidents(service, now);
        outbox_tend(&service->outbox);
        sd_notify(0, "WATCHDOG=1");
    }
    outbox_flush(&service->outbox);
    note_trouble(service, now);
}

/* The last status of a check never says "ok", since nothing watches it any more. */
static void finish(Service *service)
{
    loop_calls_close(&service->calls);
    for (double until = clock_now() + LAST_DRAIN;
         intake_drain(&service->intake, clock_now()) && clock_now() < until;)
        outbox_flush(&service->outbox);
    problem_set(&service->trouble, "the monitor has stopped");
    for (size_t index = 0; index < service->fleet.count; index++) {
        for (size_t k = 0; k < service->config->checks.count; k++) {
            check_flush(service->fleet.rigs[index]->watched[k].check);
            StatusEvent status = service_status(service, service->fleet.rigs[index], k);
            status.state = status.state == STATE_OK ? STATE_WAITING : status.state;
            outbox_status(&service->outbox, &status);
        }
    }
    outbox_flush(&service->outbox);
}

void service_run(Service *service)
{
    sd_notify(0, "READY=1");
    double next_tick = 0, next_slow_tick = 0;
    for (bool is_rung = true; !service->should_stop;) {
        if (service->should_reopen && atomic_exchange(&service->should_reopen, false) &&
            service->outbox.journal)
            journal_reopen(service->outbox.journal);
        double now = clock_now();
        /* While the process was held up, its senders' queues may have filled. */
        for (SkoroSide side = 0; side < 2 && now - service->ticked_at > HELD_UP; side++)
            fleet_note_backlog(&service->fleet, side, false, now);
        bool has_more = intake_drain(&service->intake, now);
        outbox_flush(&service->outbox);
        if (now >= next_tick) {
            tick(service, now, now >= next_slow_tick);
            next_tick = now + TICK;
            next_slow_tick = now >= next_slow_tick ? now + SLOW_TICK : next_slow_tick;
        }
        if (is_rung)
            loop_calls_run(&service->calls);
        is_rung = has_more || sources_wait(service->intake.sources, service->intake.count,
                                           service->calls.bell, next_tick - now);
    }
    sd_notify(0, "STOPPING=1");
    finish(service);
}

void service_stop(Service *service)
{
    service->should_stop = true;
    loop_calls_wake(&service->calls);
}

void service_reopen_journal(Service *service)
{
    service->should_reopen = true;
    loop_calls_wake(&service->calls);
}

static bool open_parts(Service *service, PrintStyle style, const char *name, Problem *problem)
{
    const Config *config = service->config;
    CheckListener listener = {
        take_alarm, config->http || config->evidence ? service_keep_incident : NULL, service};
    if (!loop_calls_init(&service->calls, problem) ||
        !fleet_init(&service->fleet, config, listener, clock_now(), problem) ||
        !outbox_open(&service->outbox, config, style, name, problem))
        return false;
    service->evidence =
        config->evidence ? evidence_start(config->evidence, config->evidence_limit, problem) : NULL;
    if (config->evidence && !service->evidence)
        return false;
    service->http = config->http ? http_start(config->http, config->http_token_file,
                                              dashboard_answer, service, problem)
                                 : NULL;
    if ((config->http && !service->http) ||
        !intake_open(&service->intake, &service->fleet, problem))
        return false;
    service->has_gauge = pthread_create(&service->gauge, NULL, gauge_run, service) == 0;
    return service->has_gauge || FAIL(problem, "cannot start a thread for statuses");
}

Service *service_open(Config *config, PrintStyle style, const char *name, Problem *problem)
{
    checks_expand(&config->checks);
    Service *service = allocate(1, sizeof *service);
    service->config = config;
    service->started_at = clock_wall();
    service->ticked_at = clock_now();
    if (open_parts(service, style, name, problem))
        return service;
    service_close(service);
    return NULL;
}

void service_close(Service *service)
{
    loop_calls_close(&service->calls);
    if (service->has_gauge)
        pthread_join(service->gauge, NULL);
    http_stop(service->http);
    intake_close(&service->intake);
    outbox_close(&service->outbox);
    evidence_stop(service->evidence);
    fleet_free(&service->fleet);
    for (size_t k = 0; k < MOST_FROZEN; k++)
        snapshot_free(&service->frozen[k].snapshot);
    loop_calls_free(&service->calls);
    free(service);
}
