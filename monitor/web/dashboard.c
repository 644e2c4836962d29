#include "dashboard.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "assets.h"
#include "metrics.h"
#include "view.h"

static void fail(HttpResponse *response, HttpStatus status, const char *text)
{
    response->status = status;
    buffer_print(&response->body, "%s\n", text);
}

static void fail_busy(HttpResponse *response)
{
    fail(response, HTTP_UNAVAILABLE, "the monitor is not responding");
}

void dashboard_send_json(HttpResponse *response, json_t *json)
{
    if (!json) {
        fail_busy(response);
        return;
    }
    response->content_type = "application/json";
    json_write(json, &response->body);
    json_decref(json);
}

static void serve_health(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    if (service_is_responsive(service))
        buffer_add_text(&response->body, "ok\n");
    else
        fail_busy(response);
}

static void serve_metrics(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    StatusTable table;
    if (status_table_take(&table, service_runtime(service))) {
        response->content_type = "text/plain; version=0.0.4; charset=utf-8";
        metrics_write(&table, &response->body);
    } else {
        fail_busy(response);
    }
    status_table_free(&table);
}

static void serve_checks(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    StatusTable table;
    if (status_table_take(&table, service_runtime(service))) {
        json_t *statuses = json_array();
        double wall = clock_wall();
        for (int state = CHECK_ALARM; state >= CHECK_OK; state--) {
            for (size_t k = 0; k < table.count; k++) {
                if (table.rows[k].status.state == (CheckState)state)
                    json_array_append_new(statuses, status_json(&table.rows[k].status, wall));
            }
        }
        dashboard_send_json(response, json_pack("{so}", "checks", statuses));
    } else {
        fail_busy(response);
    }
    status_table_free(&table);
}

/* A request for data from the loop. The copy_ functions run on the loop, and fill in the answer. */
typedef struct {
    const Runtime *runtime;
    const char *check, *rig;
    int64_t seq; /* of the alarm that is asked for */

    /* The answer. */
    bool is_found;
    int64_t first_seq; /* of the first alarm event in the run that is shown, or 0 */
    Snapshot snapshot;
    double focus; /* the time of interest, or NaN */
    const char *signal;
    Diagnosis diagnosis;
    Trace history; /* the distance and the lag at each recent status */
    json_t *json;  /* a list of events, or the alarm event that `signal` points into */
} LoopQuery;

static void serve_list(const Runtime *runtime, void (*copy)(void *), const char *key,
                       HttpResponse *response)
{
    LoopQuery query = {.runtime = runtime};
    if (loop_calls_make(runtime->calls, copy, &query))
        dashboard_send_json(response, json_pack("{so}", key, query.json));
    else
        fail_busy(response);
}

static void copy_alarms(void *context)
{
    LoopQuery *query = context;
    query->json = outbox_copy_alarms(query->runtime->outbox);
}

static void serve_alarms(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    serve_list(service_runtime(service), copy_alarms, "alarms", response);
}

static void copy_runs(void *context)
{
    LoopQuery *query = context;
    query->json = run_log_copy(query->runtime->runs);
}

static void serve_runs(Service *service, const HttpRequest *request, HttpResponse *response)
{
    (void)request;
    serve_list(service_runtime(service), copy_runs, "runs", response);
}

static void copy_check(void *context)
{
    LoopQuery *query = context;
    const CheckList *checks = &query->runtime->config->checks;
    const Rig *rig = fleet_find(query->runtime->fleet, query->rig);
    for (size_t index = 0; rig && query->check && index < checks->count; index++) {
        if (strcmp(checks->items[index].name, query->check) != 0)
            continue;
        CheckStatus status = check_status(rig_check(rig, index));
        double now = isnan(status.until) ? check_reached(rig_check(rig, index)) : status.until;
        now = fmax(now, -INFINITY);
        double horizon = checks->items[index].horizon;
        check_plot_snapshot(rig_check(rig, index), (Span){now - horizon, now + horizon / 4},
                            &query->snapshot);
        query->signal = status.signal;
        query->diagnosis = status.diagnosis;
        query->first_seq = status.first_seq;
        const RowQueue *history = &rig_measurements(rig, index)->history;
        for (size_t k = 0; k < history->count; k++)
            trace_add(&query->history, row_queue_at(history, k)[0], row_queue_at(history, k) + 1);
        query->is_found = true;
    }
}

static void copy_incident(void *context)
{
    LoopQuery *query = context;
    const Snapshot *kept =
        incidents_find(query->runtime->incidents, query->rig, query->seq, &query->focus);
    if (!kept)
        return;
    const Driver *driver = &query->runtime->driver;
    snapshot_copy(&query->snapshot, kept, -INFINITY, INFINITY);
    query->json = json_incref(driver->find_alarm(driver->self, query->rig, query->seq));
    query->signal = json_text_at(query->json, "signal");
    query->is_found = true;
}

static void serve_view(LoopQuery *query, void (*copy)(void *), const char *not_found_text,
                       HttpResponse *response)
{
    query->history.signals = 2;
    if (!loop_calls_make(query->runtime->calls, copy, query)) {
        fail_busy(response);
    } else if (!query->is_found) {
        fail(response, HTTP_NOT_FOUND, not_found_text);
    } else {
        json_t *view = view_json(&query->snapshot,
                                 (ViewFocus){query->focus, query->signal, query->diagnosis}),
               *history = json_array();
        for (size_t k = 0; k < query->history.count; k++) {
            const double *row = trace_row(&query->history, k);
            json_array_append_new(
                history, view_history_entry(query->history.times[k] - query->snapshot.epoch, row[0],
                                            row[1]));
        }
        json_object_set_new(view, "history", history);
        if (query->first_seq > 0)
            json_object_set_new(view, "first_seq", json_integer(query->first_seq));
        dashboard_send_json(response, view);
    }
    json_decref(query->json);
    snapshot_free(&query->snapshot);
    trace_free(&query->history);
}

static void serve_check(Service *service, const HttpRequest *request, HttpResponse *response)
{
    LoopQuery query = {service_runtime(service), http_parameter(request, "name"),
                       http_parameter(request, "rig"), .focus = NAN};
    serve_view(&query, copy_check,
               "there is no such check; give ?name=CHECK, and &rig=RIG where there are rigs",
               response);
}

static void serve_alarm(Service *service, const HttpRequest *request, HttpResponse *response)
{
    const char *seq = http_parameter(request, "seq");
    LoopQuery query = {service_runtime(service), .rig = http_parameter(request, "rig"),
                       .seq = seq ? strtoll(seq, NULL, 10) : 0};
    serve_view(&query, copy_incident,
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
    {"/api/runs", serve_runs, false},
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

bool dashboard_start(const Config *config, HttpHandler *handler, void *context, HttpServer **server,
                     Problem *problem)
{
    *server = config->http
                  ? http_start(config->http, config->http_token_file, handler, context, problem)
                  : NULL;
    return *server || !config->http;
}
