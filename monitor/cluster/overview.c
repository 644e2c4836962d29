#include "overview.h"

#include "adapters/base/memory.h"
#include "cluster_status.h"
#include "monitor/web/dashboard.h"
#include "peer_requests.h"

enum { MAX_EVENTS = 2000 };

struct Overview {
    Member *member;
    Service *service;
    PeerRequests *peer_requests;
};

typedef struct {
    const Member *member;
    json_t *(*read)(const Member *member);
    json_t *json;
} MemberRead;

static void read_on_loop(void *context)
{
    MemberRead *call = context;
    call->json = call->read(call->member);
}

/* Calls `read` on the loop. Returns null if the loop does not answer. */
static json_t *read_member(const Overview *overview, json_t *(*read)(const Member *member))
{
    MemberRead call = {overview->member, read, NULL};
    loop_calls_make(service_runtime(overview->service)->calls, read_on_loop, &call);
    return call.json;
}

/* Answers for this member's rigs alone. The alarms come from the partitions' records, so they
 * outlast the member that raised them. */
static void answer_for_self(void *context, const HttpRequest *request, HttpResponse *response)
{
    const Overview *overview = context;
    if (strcmp(request->path, "/api/alarms") == 0)
        dashboard_send_json(response,
                            json_pack("{so}", "alarms", read_member(overview, member_alarms)));
    else
        dashboard_answer(overview->service, request, response);
}

Overview *overview_start(Member *member, Service *service, Problem *problem)
{
    Overview *overview = duplicate(&(Overview){member, service, NULL}, 1, sizeof *overview);
    overview->peer_requests = peer_requests_start(
        member_servers(member), member_request_wakeup(member), answer_for_self, overview, problem);
    if (overview->peer_requests)
        return overview;
    free(overview);
    return NULL;
}

void overview_stop(Overview *overview)
{
    if (overview)
        peer_requests_stop(overview->peer_requests);
    free(overview);
}

static int compare_numbers(const json_t *a, const json_t *b, const char *key)
{
    return (json_number_at(a, key) > json_number_at(b, key)) -
           (json_number_at(a, key) < json_number_at(b, key));
}

static int by_time(const void *first, const void *second)
{
    const json_t *a = *(json_t *const *)first, *b = *(json_t *const *)second;
    int order = compare_numbers(a, b, "wall");
    return order != 0 ? order : compare_numbers(a, b, "seq");
}

static int compare_texts(const json_t *a, const json_t *b, const char *key)
{
    const char *texts[] = {json_text_at(a, key), json_text_at(b, key)};
    return strcmp(texts[0] ? texts[0] : "", texts[1] ? texts[1] : "");
}

static int worst_first(const void *first, const void *second)
{
    const json_t *a = *(json_t *const *)first, *b = *(json_t *const *)second;
    int order = compare_numbers(b, a, "level");
    order = order != 0 ? order : compare_texts(a, b, "rig");
    return order != 0 ? order : compare_texts(a, b, "check");
}

/* Concatenates the lists that the answers have under `key`, sorts the items, and returns the last
 * `max_count`. */
static json_t *merge_lists(const json_t *answers, const char *key,
                           int (*compare)(const void *, const void *), size_t max_count)
{
    json_t *all = json_array(), *merged = json_array();
    for (size_t k = 0; k < json_array_size(answers); k++)
        json_array_extend(all, json_object_get(json_array_get(answers, k), key));
    size_t count = json_array_size(all);
    json_t **items = allocate(count + 1, sizeof(json_t *));
    for (size_t k = 0; k < count; k++)
        items[k] = json_array_get(all, k);
    qsort(items, count, sizeof(json_t *), compare);
    for (size_t k = count > max_count ? count - max_count : 0; k < count; k++)
        json_array_append(merged, items[k]);
    free(items);
    json_decref(all);
    return merged;
}

static json_t *join_checks(json_t *answers, json_t *cluster_status)
{
    json_t *checks = merge_lists(answers, "checks", worst_first, SIZE_MAX),
           *members = json_object_get(cluster_status, "members");
    /* Until a rig appears, every member has the same placeholder statuses. Keep one of each. */
    for (size_t k = json_array_size(checks); k-- > 1;) {
        const json_t *pair[] = {json_array_get(checks, k - 1), json_array_get(checks, k)};
        if (worst_first(&pair[0], &pair[1]) == 0)
            json_array_remove(checks, k);
    }
    for (size_t k = 0; k < json_array_size(members); k++)
        json_object_set_new(json_array_get(members, k), "answers",
                            json_boolean(json_is_object(json_array_get(answers, k))));
    return json_pack("{so sO}", "checks", checks, "cluster", cluster_status);
}

static json_t *join_alarms(json_t *answers, json_t *cluster_status)
{
    (void)cluster_status;
    return json_pack("{so}", "alarms", merge_lists(answers, "alarms", by_time, MAX_EVENTS));
}

static json_t *join_runs(json_t *answers, json_t *cluster_status)
{
    (void)cluster_status;
    return json_pack("{so}", "runs", merge_lists(answers, "runs", by_time, MAX_EVENTS));
}

static json_t *pick_first_answer(json_t *answers, json_t *cluster_status)
{
    (void)cluster_status;
    for (size_t k = 0; k < json_array_size(answers); k++) {
        if (json_is_object(json_array_get(answers, k)))
            return json_incref(json_array_get(answers, k));
    }
    return NULL;
}

static const struct {
    const char *path;
    json_t *(*join)(json_t *answers,
                    json_t *cluster_status); /* returns null if no member has the item */
} SHARED_ROUTES[] = {
    {"/api/checks", join_checks},      {"/api/alarms", join_alarms},      {"/api/runs", join_runs},
    {"/api/check", pick_first_answer}, {"/api/alarm", pick_first_answer},
};

/* Returns null if the member's own dashboard should answer. */
static json_t *ask_cluster(const Overview *overview, const HttpRequest *request)
{
    if (strcmp(request->path, "/api/cluster") == 0)
        return read_member(overview, member_cluster_status);
    for (size_t k = 0; k < COUNT_OF(SHARED_ROUTES); k++) {
        json_t *cluster_status = strcmp(request->path, SHARED_ROUTES[k].path) == 0
                                     ? read_member(overview, member_cluster_status)
                                     : NULL;
        if (!cluster_status)
            continue;
        json_t *answers = peer_requests_ask(overview->peer_requests,
                                            json_object_get(cluster_status, "members"), request),
               *joined = SHARED_ROUTES[k].join(answers, cluster_status);
        json_decref(answers);
        json_decref(cluster_status);
        return joined;
    }
    return NULL;
}

void overview_answer(void *context, const HttpRequest *request, HttpResponse *response)
{
    const Overview *overview = context;
    json_t *joined = request->is_authorised ? ask_cluster(overview, request) : NULL;
    if (joined) {
        dashboard_send_json(response, joined);
        return;
    }
    dashboard_answer(overview->service, request, response);
    json_t *cluster_status = response->status == HTTP_OK && strcmp(request->path, "/metrics") == 0
                                 ? read_member(overview, member_cluster_status)
                                 : NULL;
    if (cluster_status)
        cluster_status_write_metrics(cluster_status, &response->body);
    json_decref(cluster_status);
}
