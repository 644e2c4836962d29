/* The HTTP routes. Each has the loop copy what it needs, and does the rest on the server's thread.
 */
#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "assets.h"
#include "monitor/live/readout.h"
#include "view.h"

static const double HEALTHY_SILENCE = 3;

static void fail(HttpResponse *response, HttpStatus status, const char *text)
{
    response->status = status;
    buffer_print(&response->body, "%s\n", text);
}

static void fail_busy(HttpResponse *response)
{
    fail(response, HTTP_UNAVAILABLE, "the monitor is not responding");
}

static void send_json(HttpResponse *response, json_t *json)
{
    response->content_type = "application/json";
    json_write(json, &response->body);
    json_decref(json);
}

static void serve_health(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    if (clock_now() - service->ticked_at < HEALTHY_SILENCE)
        buffer_add_text(&response->body, "ok\n");
    else
        fail_busy(response);
}

static void serve_metrics(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    Readout readout;
    if (readout_take(&readout, service)) {
        response->content_type = "text/plain; version=0.0.4; charset=utf-8";
        readout_metrics(&readout, &response->body);
    } else {
        fail_busy(response);
    }
    readout_free(&readout);
}

static void serve_checks(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    Readout readout;
    if (readout_take(&readout, service)) {
        json_t *statuses = json_array();
        double wall = clock_wall();
        for (int state = STATE_ALARM; state >= STATE_OK; state--) {
            for (size_t k = 0; k < readout.count; k++) {
                if (readout.rows[k].status.state == (State)state)
                    json_array_append_new(statuses,
                                          status_json(&readout.rows[k].status, readout.seq, wall));
            }
        }
        send_json(response, json_pack("{so}", "checks", statuses));
    } else {
        fail_busy(response);
    }
    readout_free(&readout);
}

typedef struct {
    Service *service;
    const char *check, *rig;
    int64_t seq;
    bool is_found;
    Snapshot snapshot;
    double focus;
    const char *signal;
    Trace history;
    json_t *json;
} Query;

/* The events are never changed once published, so they can be shared. */
static void copy_alarms(void *context)
{
    Query *query = context;
    query->json = json_copy(query->service->outbox.recent);
}

static void serve_alarms(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    Query query = {.service = service};
    if (loop_calls_make(&service->calls, copy_alarms, &query))
        send_json(response, json_pack("{so}", "alarms", query.json));
    else
        fail_busy(response);
}

static void copy_check(void *context)
{
    Query *query = context;
    const Rig *rig = fleet_find(&query->service->fleet, query->rig ? query->rig : "");
    for (size_t index = 0; rig && query->check && index < query->service->config->checks.count;
         index++) {
        const Watched *watched = &rig->watched[index];
        const Check *check = watched->check;
        if (strcmp(check->config->name, query->check) != 0)
            continue;
        double now = fmin(check->gate.sides[0].newest, check->gate.sides[1].newest),
               horizon = check->config->horizon;
        snapshot_take(&query->snapshot, check, now - horizon, now + horizon / 4);
        query->signal = check->judges[JUDGE_ALARM].alarm.is_raised
                            ? check->judges[JUDGE_ALARM].alarm.signal
                            : NULL;
        for (size_t k = 0; k < watched->history.count; k++)
            trace_add(&query->history, queue_at(&watched->history, k)[0],
                      queue_at(&watched->history, k) + 1);
        query->is_found = true;
    }
}

static void copy_frozen(void *context)
{
    Query *query = context;
    for (const Frozen *frozen = query->service->frozen;
         frozen < query->service->frozen + MOST_FROZEN; frozen++) {
        if (frozen->seq == 0 || frozen->seq != query->seq)
            continue;
        snapshot_copy(&query->snapshot, &frozen->snapshot, -INFINITY, INFINITY);
        query->focus = frozen->time;
        query->json = json_incref(service_find_alarm(query->service, query->seq));
        query->signal = json_text_at(query->json, "signal");
        query->is_found = true;
    }
}

static void serve_view(Query *query, void (*copy)(void *), const char *absence,
                       HttpResponse *response)
{
    query->history.signals = 2;
    if (!loop_calls_make(&query->service->calls, copy, query)) {
        fail_busy(response);
    } else if (!query->is_found) {
        fail(response, HTTP_NOT_FOUND, absence);
    } else {
        json_t *view = view_json(&query->snapshot, query->focus, query->signal),
               *history = json_array();
        for (size_t k = 0; k < query->history.count; k++) {
            const double *row = trace_row(&query->history, k);
            json_array_append_new(
                history, view_history_entry(query->history.times[k] - query->snapshot.epoch, row[0],
                                            row[1]));
        }
        json_object_set_new(view, "history", history);
        send_json(response, view);
    }
    json_decref(query->json);
    snapshot_free(&query->snapshot);
    trace_free(&query->history);
}

static void serve_check(Service *service, const HttpRequest *request, HttpResponse *response)
{
    Query query = {service, http_parameter(request, "name"), http_parameter(request, "rig"),
                   .focus = NAN};
    serve_view(&query, copy_check,
               "there is no such check; give ?name=CHECK, and &rig=RIG where there are rigs",
               response);
}

static void serve_alarm(Service *service, const HttpRequest *request, HttpResponse *response)
{
    const char *seq = http_parameter(request, "seq");
    Query query = {service, .seq = seq ? strtoll(seq, NULL, 10) : 0};
    serve_view(&query, copy_frozen,
               "no samples are kept for this alarm: it is too new, too old, or had none", response);
}

static const struct {
    const char *path;
    void (*serve)(Service *service, const HttpRequest *request, HttpResponse *response);
    bool is_public;
} ROUTES[] = {
    {"/healthz", serve_health, true},     {"/metrics", serve_metrics, false},
    {"/api/checks", serve_checks, false}, {"/api/check", serve_check, false},
    {"/api/alarms", serve_alarms, false}, {"/api/alarm", serve_alarm, false},
};

void dashboard_answer(void *service, const HttpRequest *request, HttpResponse *response)
{
    for (size_t k = 0; k < COUNT_OF(ROUTES); k++) {
        if (strcmp(ROUTES[k].path, request->path) != 0)
            continue;
        if (ROUTES[k].is_public || request->is_authorised)
            ROUTES[k].serve(service, request, response);
        else
            fail(response, HTTP_UNAUTHORIZED, "send the token as \"Authorization: Bearer TOKEN\"");
        return;
    }
    /* The page's own files hold no data, so they need no token. */
    const Asset *asset =
        request->path[0] == '/'
            ? asset_named(request->path[1] == '\0' ? "index.html" : request->path + 1)
            : NULL;
    if (!asset) {
        fail(response, HTTP_NOT_FOUND, "there is no such page; try / or /metrics");
        return;
    }
    response->content_type = asset_content_type(asset);
    buffer_add_text(&response->body, asset->text);
}
