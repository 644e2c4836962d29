#include "questions.h"

#include <pthread.h>
#include <stdatomic.h>

#include "adapters/base/bell.h"
#include "adapters/base/memory.h"
#include "adapters/base/unique.h"

/* An answer comes in pieces, since a message is limited, and an empty one ends it. */
enum { PIECE_BYTES = 1 << 16, PATIENCE_MS = 800 };

static const char *const PARAMETERS[] = {"name", "rig", "seq"};

struct Answerer {
    Servers *servers;
    int bell;
    HttpHandler *handler;
    void *context;
    pthread_t thread;
    atomic_bool is_stopping;
};

static Buffer answer(const Answerer *answerer, const json_t *question)
{
    const char *path = json_text_at(question, "path");
    HttpResponse response = {.status = HTTP_OK};
    answerer->handler(answerer->context, &(HttpRequest){path ? path : "", true, NULL, question},
                      &response);
    if (response.status != HTTP_OK) {
        buffer_clear(&response.body);
        buffer_add_text(&response.body, response.status == HTTP_NOT_FOUND ? "false" : "null");
    }
    return response.body;
}

static void reply_to(const Answerer *answerer, natsMsg *message)
{
    Text payload = nats_message(message).payload;
    json_t *question = json_loadb(payload.data, payload.size, 0, NULL);
    Buffer body = answer(answerer, question);
    Text piece = {buffer_text(&body), 0};
    do {
        size_t left = (size_t)(buffer_text(&body) + body.size - piece.data) - piece.size;
        piece = (Text){piece.data + piece.size, left < PIECE_BYTES ? left : PIECE_BYTES};
    } while (
        nats_client_publish(answerer->servers->control.client, natsMsg_GetReply(message), piece) &&
        piece.size > 0);
    buffer_free(&body);
    json_decref(question);
}

static void *keep_answering(void *context)
{
    const Answerer *answerer = context;
    while (!answerer->is_stopping) {
        natsMsg *message = NULL;
        if (!nats_inbox_take(answerer->servers->questions, &message))
            bell_wait(answerer->bell, 1);
        else if (message && natsMsg_GetReply(message))
            reply_to(answerer, message);
        natsMsg_Destroy(message);
    }
    return NULL;
}

Answerer *answerer_start(Servers *servers, int bell, HttpHandler *handler, void *context,
                         Problem *problem)
{
    Answerer *answerer = allocate(1, sizeof *answerer);
    *answerer = (Answerer){servers, bell, handler, .context = context};
    if (pthread_create(&answerer->thread, NULL, keep_answering, answerer) == 0)
        return answerer;
    problem_set(problem, "cannot start a thread for the other members' dashboards");
    free(answerer);
    return NULL;
}

void answerer_stop(Answerer *answerer)
{
    if (!answerer)
        return;
    answerer->is_stopping = true;
    bell_ring(answerer->bell);
    pthread_join(answerer->thread, NULL);
    free(answerer);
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
    UniqueName asker = unique_name();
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
        natsStatus status = natsSubscription_NextMsg(&piece, answers, PATIENCE_MS);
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

json_t *ask_members(const Answerer *answerer, const json_t *members, const HttpRequest *request)
{
    size_t count = json_array_size(members) > 0 ? json_array_size(members) : 1;
    Buffer *bodies = allocate(count, sizeof *bodies);
    json_t *question = question_of(request), *list = json_array();
    NatsClient *client = answerer->servers->control.client;
    natsConnection *connection = count > 1 ? nats_client_borrow(client) : NULL;
    natsSubscription *answers =
        connection ? send_question(answerer->servers, connection, members, question) : NULL;
    bodies[0] = answer(answerer, question);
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
