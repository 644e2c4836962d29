#include "peer_requests.h"

#include <pthread.h>
#include <stdatomic.h>

#include "adapters/base/memory.h"
#include "adapters/os/unique_id.h"
#include "adapters/os/wakeup.h"

/* An answer is sent in chunks, since the size of a message is limited. An empty chunk ends it. */
enum { CHUNK_BYTES = 1 << 16, TIMEOUT_MS = 800 };

static const char *const PARAMETERS[] = {"name", "rig", "seq"};

struct PeerRequests {
    Servers *servers;
    int wakeup;
    HttpHandler *handler;
    void *context;
    pthread_t thread;
    atomic_bool is_stopping;
};

static Buffer run_handler(const PeerRequests *requests, const json_t *query)
{
    const char *path = json_text_at(query, "path");
    HttpResponse response = {.status = HTTP_OK};
    requests->handler(requests->context, &(HttpRequest){path ? path : "", true, NULL, query},
                      &response);
    if (response.status != HTTP_OK) {
        buffer_clear(&response.body);
        buffer_add_text(&response.body, response.status == HTTP_NOT_FOUND ? "false" : "null");
    }
    return response.body;
}

static void reply_to(const PeerRequests *requests, natsMsg *message)
{
    Text payload = nats_message(message).payload;
    json_t *query = json_loadb(payload.data, payload.size, 0, NULL);
    Buffer body = run_handler(requests, query);
    Text chunk = {buffer_text(&body), 0};
    do {
        size_t left = (size_t)(buffer_text(&body) + body.size - chunk.data) - chunk.size;
        chunk = (Text){chunk.data + chunk.size, left < CHUNK_BYTES ? left : CHUNK_BYTES};
    } while (
        nats_client_publish(requests->servers->control.client, natsMsg_GetReply(message), chunk) &&
        chunk.size > 0);
    buffer_free(&body);
    json_decref(query);
}

static void *keep_answering(void *context)
{
    const PeerRequests *requests = context;
    while (!requests->is_stopping) {
        natsMsg *message = NULL;
        if (!nats_inbox_take(requests->servers->requests, &message))
            wakeup_wait(requests->wakeup, 1);
        else if (message && natsMsg_GetReply(message))
            reply_to(requests, message);
        natsMsg_Destroy(message);
    }
    return NULL;
}

PeerRequests *peer_requests_start(Servers *servers, int wakeup, HttpHandler *handler, void *context,
                                  Problem *problem)
{
    PeerRequests *requests = allocate(1, sizeof *requests);
    *requests = (PeerRequests){servers, wakeup, handler, .context = context};
    if (pthread_create(&requests->thread, NULL, keep_answering, requests) == 0)
        return requests;
    problem_set(problem, "cannot start a thread for the other members' dashboards");
    free(requests);
    return NULL;
}

void peer_requests_stop(PeerRequests *requests)
{
    if (!requests)
        return;
    requests->is_stopping = true;
    wakeup_signal(requests->wakeup);
    pthread_join(requests->thread, NULL);
    free(requests);
}

static json_t *query_of(const HttpRequest *request)
{
    json_t *query = json_pack("{ss}", "path", request->path);
    for (size_t k = 0; k < COUNT_OF(PARAMETERS); k++)
        json_put_text(query, PARAMETERS[k], http_parameter(request, PARAMETERS[k]));
    return query;
}

/* Each member answers on a subject that ends with its index in the list. Returns the subscription
 * to the answers, or null on a failure. */
static natsSubscription *send_query(const Servers *servers, natsConnection *connection,
                                    const json_t *members, json_t *query)
{
    natsSubscription *answers = NULL;
    UniqueId request_id = unique_id();
    Buffer text = {0};
    json_write(query, &text);
    natsConnection_SubscribeSync(
        &answers, connection,
        cluster_subject(servers->config, "answer.%s.*", request_id.text).text);
    for (size_t k = 1; answers && k < json_array_size(members); k++)
        natsConnection_PublishRequest(
            connection,
            request_subject(servers->config, json_text_at(json_array_get(members, k), "id")).text,
            cluster_subject(servers->config, "answer.%s.%zu", request_id.text, k).text, text.data,
            (int)text.size);
    buffer_free(&text);
    return answers;
}

static void gather(natsSubscription *answers, Buffer *bodies, size_t count)
{
    for (size_t awaited = count - 1; awaited > 0;) {
        natsMsg *chunk = NULL;
        natsStatus status = natsSubscription_NextMsg(&chunk, answers, TIMEOUT_MS);
        if (status != NATS_OK) {
            awaited = status == NATS_NO_RESPONDERS ? awaited - 1 : 0;
            continue;
        }
        Message message = nats_message(chunk);
        size_t index = strtoul(strrchr(message.topic.data, '.') + 1, NULL, 10);
        if (index < count)
            buffer_add(&bodies[index], message.payload.data, message.payload.size);
        awaited -= message.payload.size == 0;
        natsMsg_Destroy(chunk);
    }
}

json_t *peer_requests_ask(const PeerRequests *requests, const json_t *members,
                          const HttpRequest *request)
{
    size_t count = json_array_size(members) > 0 ? json_array_size(members) : 1;
    Buffer *bodies = allocate(count, sizeof *bodies);
    json_t *query = query_of(request), *list = json_array();
    NatsClient *client = requests->servers->control.client;
    natsConnection *connection = count > 1 ? nats_client_borrow(client) : NULL;
    natsSubscription *answers =
        connection ? send_query(requests->servers, connection, members, query) : NULL;
    bodies[0] = run_handler(requests, query);
    if (answers)
        gather(answers, bodies, count);
    nats_end_subscription(connection, answers);
    if (connection)
        nats_client_give_back(client);
    for (size_t k = 0; k < count; k++) {
        json_t *json = json_loadb(buffer_text(&bodies[k]), bodies[k].size, JSON_DECODE_ANY, NULL);
        json_array_append_new(list, json ? json : json_null());
        buffer_free(&bodies[k]);
    }
    json_decref(query);
    free(bodies);
    return list;
}
