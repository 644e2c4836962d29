/* The running monitor: its parts, and the loop that drives them. */
#ifndef SKORO_SERVICE_H
#define SKORO_SERVICE_H

#include <stdatomic.h>

#include "adapters/http.h"
#include "evidence.h"
#include "intake.h"
#include "loop_calls.h"
#include "outbox.h"

enum { MOST_FROZEN = 100 };

/* The samples around one alarm, kept for the dashboard. */
typedef struct {
    int64_t seq; /* 0 if the place is free */
    double time;
    Snapshot snapshot;
} Frozen;

typedef struct {
    const Config *config;
    LoopCalls calls;
    Outbox outbox;
    Fleet fleet;
    Intake intake;
    Evidence *evidence; /* may be null */
    HttpServer *http;   /* may be null */
    Frozen frozen[MOST_FROZEN];
    size_t frozen_count, frozen_bytes;
    pthread_t gauge;
    bool has_gauge, shows_placeholders;
    double started_at; /* Unix time */
    Problem trouble;   /* empty unless the monitor itself has any */
    _Atomic double ticked_at;
    atomic_bool should_stop, should_reopen;
} Service;

/* Expands the config's checks, and opens everything. The config must outlive the service. */
Service *service_open(Config *config, PrintStyle style, const char *name, Problem *problem);

/* Returns after service_stop, with every event flushed. */
void service_run(Service *service);
void service_close(Service *service);

/* These two are safe in a signal handler, and from any thread. */
void service_stop(Service *service);
void service_reopen_journal(Service *service);

/* The rest runs on the loop's thread, for the files of this module. */
StatusEvent service_status(const Service *service, const Rig *rig, size_t check);
json_t *service_find_alarm(const Service *service, int64_t seq);
void service_keep_incident(void *service, const Check *check, int64_t seq, Reason reason,
                           double since, double time);

/* These two run on other threads. */
void *gauge_run(void *service);
void dashboard_answer(void *service, const HttpRequest *request, HttpResponse *response);

#endif
