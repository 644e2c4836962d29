#include "nats_round.h"

#include "adapters/base/json.h"
#include "adapters/base/memory.h"

enum { ANSWER_MS = 1000, CONFIRMATION_MS = 10000 };

natsStatus nats_publish(natsConnection *connection, const Message *message, const char *id,
                        const char *reply)
{
    natsMsg *made = NULL;
    natsStatus status = natsMsg_Create(&made, message->topic.data, reply, message->payload.data,
                                       (int)message->payload.size);
    if (status == NATS_OK && id)
        status = natsMsgHeader_Set(made, "Nats-Msg-Id", id);
    if (status == NATS_OK)
        status = natsConnection_PublishMsg(connection, made);
    natsMsg_Destroy(made);
    return status;
}

static bool is_too_large(natsStatus status, Link *link)
{
    if (status == NATS_MAX_PAYLOAD)
        link_remark(link, "drops messages above the server's max_payload; raise that");
    return status == NATS_MAX_PAYLOAD;
}

void nats_round_send(natsConnection *connection, SendQueue *round, Link *link)
{
    for (const QueuedMessage *parcel = round->first; parcel; parcel = parcel->next) {
        natsStatus status = nats_publish(connection, &parcel->message, NULL, NULL);
        if (status != NATS_OK && !is_too_large(status, link))
            return;
    }
    if (natsConnection_FlushTimeout(connection, CONFIRMATION_MS) == NATS_OK)
        send_queue_free(round);
}

static void drop(SendQueue *round, int id)
{
    QueuedMessage *before = NULL, *parcel = round->first;
    for (; parcel && parcel->id != id; parcel = parcel->next)
        before = parcel;
    if (parcel)
        free(send_queue_take(round, before));
}

static void take_answer(SendQueue *round, natsMsg *answer, Link *link)
{
    Message message = nats_message(answer);
    json_t *json = json_loadb(message.payload.data, message.payload.size, 0, NULL);
    const char *error = json_text_at(json_object_get(json, "error"), "description");
    if (json_text_at(json, "stream") && !error)
        drop(round, (int)strtol(strrchr(message.topic.data, '.') + 1, NULL, 10));
    else if (error)
        link_remark(link, "waits, since JetStream answers: %s", error);
    json_decref(json);
    natsMsg_Destroy(answer);
}

/* Gives the number of answers to expect. */
static size_t ask(natsConnection *connection, SendQueue *round, const char *sender,
                  const char *inbox, Link *link)
{
    size_t asked = 0;
    for (QueuedMessage *parcel = round->first, *next = NULL; parcel; parcel = next) {
        next = parcel->next;
        char *id = string_print("%s.%d", sender, parcel->id),
             *reply = string_print("%s.%d", inbox, parcel->id);
        natsStatus status = nats_publish(connection, &parcel->message, id, reply);
        asked += status == NATS_OK;
        if (is_too_large(status, link))
            drop(round, parcel->id);
        free(id);
        free(reply);
    }
    return asked;
}

void nats_round_store(natsConnection *connection, SendQueue *round, const char *sender, Link *link)
{
    natsInbox *inbox = NULL;
    natsSubscription *answers = NULL;
    if (natsInbox_Create(&inbox) != NATS_OK)
        return;
    char *filter = string_print("%s.*", inbox);
    natsStatus status = natsConnection_SubscribeSync(&answers, connection, filter);
    size_t expected = status == NATS_OK ? ask(connection, round, sender, inbox, link) : 0;
    natsConnection_Flush(connection);
    for (; expected > 0 && (status == NATS_OK || status == NATS_NO_RESPONDERS); expected--) {
        natsMsg *answer = NULL;
        status = natsSubscription_NextMsg(&answer, answers, ANSWER_MS);
        if (status == NATS_OK)
            take_answer(round, answer, link);
        else if (status == NATS_NO_RESPONDERS || status == NATS_TIMEOUT)
            link_remark(link, "waits for a stream that stores the samples; a cluster's monitors "
                              "make one");
    }
    if (round->count > 0)
        nats_end_subscription(connection, answers);
    else
        natsSubscription_Destroy(answers);
    natsInbox_Destroy(inbox);
    free(filter);
}
