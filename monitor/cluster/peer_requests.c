#include "peer_requests.h"

#include <pthread.h>
#include <stdatomic.h>

#include "adapters/base/memory.h"
#include "adapters/os/unique_id.h"
#include "adapters/os/wakeup.h"

/* An answer comes in pieces, since a message is limited, and an empty one ends it. */
enum { PIECE_BYTES = 1 << 16, TIMEOUT_MS = 800 };

static const char *const PARAMETERS[] = {"name", "rig", "seq"};

struct PeerRequests {
    Servers *servers;
    int wakeup;
    HttpHandler *handler;
    void *context;
    pthread_t thread;
    atomic_bool is_stopping;
};

static Buffer answer(const PeerRequests *peer_requests, const json_t *question)
{
    const char *path = json_text_at(question, "path");
    HttpResponse response = {.status = HTTP_OK};
    peer_requests->handler(peer_requests->context,
                           &(HttpRequest){path ? path : "", true, NULL, question}, &response);
    if (response.status != HTTP_OK) {
        buffer_clear(&response.body);
        buffer_add_text(&response.body, response.status == HTTP_NOT_FOUND ? "false" : "null");
    }
    return response.body;
}

static void reply_to(const PeerRequests *peer_requests, natsMsg *message)
{
    Text payload = nats_message(message).payload;
    json_t *question = json_loadb(payload.data, payload.size, 0, NULL);
    Buffer body = answer(peer_requests, question);
    Text piece = {buffer_text(&body), 0};
    do {
        size_t left = (size_t)(buffer_text(&body) + body.size - piece.data) - piece.size;
        piece = (Text){piece.data + piece.size, left < PIECE_BYTES ? left : PIECE_BYTES};
    } while (nats_client_publish(peer_requests->servers->control.client, natsMsg_GetReply(message),
                                 piece) &&
             piece.size > 0);
    buffer_free(&body);
    json_decref(question);
}

static void *keep_answering(void *context)
{
    const PeerRequests *peer_requests = context;
    while (!peer_requests->is_stopping) {
        natsMsg *message = NULL;
        if (!nats_inbox_take(peer_requests->servers->questions, &message))
            wakeup_wait(peer_requests->wakeup, 1);
        else if (message && natsMsg_GetReply(message))
            reply_to(peer_requests, message);
        natsMsg_Destroy(message);
    }
    return NULL;
}

PeerRequests *peer_requests_start(Servers *servers, int wakeup, HttpHandler *handler, void *context,
                                  Problem *problem)
{
    PeerRequests *peer_requests = allocate(1, sizeof *peer_requests);
    *peer_requests = (PeerRequests){servers, wakeup, handler, .context = context};
    if (pthread_create(&peer_requests->thread, NULL, keep_answering, peer_requests) == 0)
        return peer_requests;
    problem_set(problem, "cannot start a thread for the other members' dashboards");
    free(peer_requests);
    return NULL;
}

void peer_requests_stop(PeerRequests *peer_requests)
{
    if (!peer_requests)
        return;
    peer_requests->is_stopping = true;
    wakeup_signal(peer_requests->wakeup);
    pthread_join(peer_requests->thread, NULL);
    free(peer_requests);
}

static json_t *question_of(const HttpRequest *request)
{
    json_t *question = json_pack("{ss}", "path", request->path);
    for (size_t k = 0; k < COUNT_OF(PARAMETERS); k++)
        json_put_text(question, PARAMETERS[k], http_parameter(request, PARAMETERS[k]));
    return question;
}

/* Each member answers on a subject that ends with its place in the list. Null if it fails. */
static natsSubscription *send_question(const Servers *servers, natsConnection *connection,
                                       const json_t *members, json_t *question)
{
    natsSubscription *answers = NULL;
    UniqueId asker = unique_id();
    Buffer text = {0};
    json_write(question, &text);
    natsConnection_SubscribeSync(&answers, connection,
                                 cluster_subject(servers->config, "answer.%s.*", asker.text).text);
    for (size_t k = 1; answers && k < json_array_size(members); k++)
        natsConnection_PublishRequest(
            connection,
            question_subject(servers->config, json_text_at(json_array_get(members, k), "id")).text,
            cluster_subject(servers->config, "answer.%s.%zu", asker.text, k).text, text.data,
            (int)text.size);
    buffer_free(&text);
    return answers;
}

static void gather(natsSubscription *answers, Buffer *bodies, size_t count)
{
    for (size_t awaited = count - 1; awaited > 0;) {
        natsMsg *piece = NULL;
        natsStatus status = natsSubscription_NextMsg(&piece, answers, TIMEOUT_MS);
        if (status != NATS_OK) {
            awaited = status == NATS_NO_RESPONDERS ? awaited - 1 : 0;
            continue;
        }
        Message message = nats_message(piece);
        size_t place = strtoul(strrchr(message.topic.data, '.') + 1, NULL, 10);
        if (place < count)
            buffer_add(&bodies[place], message.payload.data, message.payload.size);
        awaited -= message.payload.size == 0;
        natsMsg_Destroy(piece);
    }
}

json_t *peer_requests_ask(const PeerRequests *peer_requests, const json_t *members,
                          const HttpRequest *request)
{
    size_t count = json_array_size(members) > 0 ? json_array_size(members) : 1;
    Buffer *bodies = allocate(count, sizeof *bodies);
    json_t *question = question_of(request), *list = json_array();
    NatsClient *client = peer_requests->servers->control.client;
    natsConnection *connection = count > 1 ? nats_client_borrow(client) : NULL;
    natsSubscription *answers =
        connection ? send_question(peer_requests->servers, connection, members, question) : NULL;
    bodies[0] = answer(peer_requests, question);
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
    json_decref(question);
    free(bodies);
    return list;
}
