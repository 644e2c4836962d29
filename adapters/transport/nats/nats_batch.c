#include "nats_batch.h"

#include "adapters/base/json.h"
#include "adapters/base/memory.h"

enum { ACK_MS = 1000, CONFIRMATION_MS = 10000 };

natsStatus nats_publish(natsConnection *connection, const Message *message, const char *id,
                        const char *reply)
{
    natsMsg *outgoing = NULL;
    natsStatus status = natsMsg_Create(&outgoing, message->topic.data, reply, message->payload.data,
                                       (int)message->payload.size);
    if (status == NATS_OK && id)
        status = natsMsgHeader_Set(outgoing, "Nats-Msg-Id", id);
    if (status == NATS_OK)
        status = natsConnection_PublishMsg(connection, outgoing);
    natsMsg_Destroy(outgoing);
    return status;
}

static bool is_too_large(natsStatus status, Link *link)
{
    if (status == NATS_MAX_PAYLOAD)
        link_log(link, "drops messages above the server's max_payload; raise that");
    return status == NATS_MAX_PAYLOAD;
}

void nats_batch_send(natsConnection *connection, SendQueue *batch, Link *link)
{
    for (const QueuedMessage *queued = batch->first; queued; queued = queued->next) {
        natsStatus status = nats_publish(connection, &queued->message, NULL, NULL);
        if (status != NATS_OK && !is_too_large(status, link))
            return;
    }
    if (natsConnection_FlushTimeout(connection, CONFIRMATION_MS) == NATS_OK)
        send_queue_free(batch);
}

static void remove_by_id(SendQueue *batch, int id)
{
    QueuedMessage *before = NULL, *queued = batch->first;
    for (; queued && queued->id != id; queued = queued->next)
        before = queued;
    if (queued)
        free(send_queue_take(batch, before));
}

static void handle_ack(SendQueue *batch, natsMsg *ack, Link *link)
{
    Message message = nats_message(ack);
    json_t *json = json_loadb(message.payload.data, message.payload.size, 0, NULL);
    const char *error = json_text_at(json_object_get(json, "error"), "description");
    if (json_text_at(json, "stream") && !error)
        remove_by_id(batch, (int)strtol(strrchr(message.topic.data, '.') + 1, NULL, 10));
    else if (error)
        link_log(link, "waits, since JetStream answers: %s", error);
    json_decref(json);
    natsMsg_Destroy(ack);
}

/* Returns the number of acks to expect. Each reply subject ends with the message's id. */
static size_t publish_for_acks(natsConnection *connection, SendQueue *batch, const char *sender,
                               const char *inbox, Link *link)
{
    size_t published = 0;
    for (QueuedMessage *queued = batch->first, *next = NULL; queued; queued = next) {
        next = queued->next;
        char *id = string_print("%s.%d", sender, queued->id),
             *reply = string_print("%s.%d", inbox, queued->id);
        natsStatus status = nats_publish(connection, &queued->message, id, reply);
        published += status == NATS_OK;
        if (is_too_large(status, link))
            remove_by_id(batch, queued->id);
        free(id);
        free(reply);
    }
    return published;
}

void nats_batch_store(natsConnection *connection, SendQueue *batch, const char *sender, Link *link)
{
    natsInbox *inbox = NULL;
    natsSubscription *acks = NULL;
    if (natsInbox_Create(&inbox) != NATS_OK)
        return;
    char *filter = string_print("%s.*", inbox);
    natsStatus status = natsConnection_SubscribeSync(&acks, connection, filter);
    size_t expected =
        status == NATS_OK ? publish_for_acks(connection, batch, sender, inbox, link) : 0;
    natsConnection_Flush(connection);
    for (; expected > 0 && (status == NATS_OK || status == NATS_NO_RESPONDERS); expected--) {
        natsMsg *ack = NULL;
        status = natsSubscription_NextMsg(&ack, acks, ACK_MS);
        if (status == NATS_OK)
            handle_ack(batch, ack, link);
        else if (status == NATS_NO_RESPONDERS || status == NATS_TIMEOUT)
            link_log(link, "waits for a JetStream stream that stores the samples; a cluster's "
                           "monitors create it");
    }
    if (batch->count > 0)
        nats_end_subscription(connection, acks);
    else
        natsSubscription_Destroy(acks);
    natsInbox_Destroy(inbox);
    free(filter);
}
