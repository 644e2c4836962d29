#include "presence.h"

#include <math.h>
#include <pthread.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/send_queue.h"

enum { AT_MOST_ONCE = 0, BATCH = 32, MAX_RETAINED_SIZE = 1 << 13 };

/* Nothing marks the end of the retained messages, and the subscription also brings live ones, so it
 * is ended after a fixed time. */
static const double FETCH_SECONDS = 5;

struct Presence {
    MqttClient *client;
    QueuedMessage *offline;
    char *filter;
    int unanswered; /* subscriptions that have had no SUBACK */
    double fetches_until;
    pthread_mutex_t lock; /* guards `retained` */
    SendQueue retained;
};

Presence *presence_create(const SinkOptions *options, MqttClient *client)
{
    Presence *presence = allocate(1, sizeof *presence);
    presence->client = client;
    presence->offline = queued_message_create(
        &(Message){text_of(options->presence_topic), .payload = options->offline}, SEND_STATUS);
    presence->filter = string_copy(options->retained_filter);
    pthread_mutex_init(&presence->lock, NULL);
    return presence;
}

void presence_destroy(Presence *presence)
{
    if (!presence)
        return;
    pthread_mutex_destroy(&presence->lock);
    send_queue_free(&presence->retained);
    free(presence->offline);
    free(presence->filter);
    free(presence);
}

static void log_refusal(const Presence *presence)
{
    link_log(presence->client->link,
             "may not subscribe, so it cannot correct the retained messages of an earlier monitor; "
             "allow it to read %s and %s",
             presence->filter, presence->offline->message.topic.data);
}

void presence_begin(Presence *presence)
{
    /* Some brokers refuse a subscription by disconnecting. Events matter more, so the connection
     * that follows does not subscribe. */
    bool was_disconnected = presence->unanswered > 0;
    presence->unanswered = was_disconnected ? 0 : 2;
    presence->fetches_until = was_disconnected ? INFINITY : clock_now() + FETCH_SECONDS;
    if (was_disconnected)
        return;
    struct mosquitto *mosquitto = presence->client->mosquitto;
    mosquitto_subscribe(mosquitto, NULL, presence->offline->message.topic.data, AT_MOST_ONCE);
    mosquitto_subscribe(mosquitto, NULL, presence->filter, AT_MOST_ONCE);
}

void presence_tick(Presence *presence)
{
    if (clock_now() < presence->fetches_until)
        return;
    presence->fetches_until = INFINITY;
    mosquitto_unsubscribe(presence->client->mosquitto, NULL, presence->filter);
}

void presence_on_suback(Presence *presence, bool is_granted)
{
    presence->unanswered--;
    if (!is_granted)
        log_refusal(presence);
}

bool presence_on_message(Presence *presence, const struct mosquitto_message *message)
{
    Text payload = {message->payload, (size_t)message->payloadlen};
    const Message *offline = &presence->offline->message;
    if (text_equals(offline->topic, message->topic))
        return payload.size == offline->payload.size && text_starts_with(payload, offline->payload);
    pthread_mutex_lock(&presence->lock);
    if (message->retain && payload.size > 0 && payload.size <= MAX_RETAINED_SIZE &&
        presence->retained.count < MAX_WAITING_EVENTS)
        send_queue_add(&presence->retained,
                       queued_message_create(
                           &(Message){text_of(message->topic), .payload = payload}, SEND_STATUS));
    pthread_mutex_unlock(&presence->lock);
    return false;
}

void presence_drain(Presence *presence, const Receiver *receiver)
{
    SendQueue batch = {0};
    pthread_mutex_lock(&presence->lock);
    while (presence->retained.first && batch.count < BATCH)
        send_queue_add(&batch, send_queue_take(&presence->retained, NULL));
    pthread_mutex_unlock(&presence->lock);
    for (const QueuedMessage *queued = batch.first; queued; queued = queued->next)
        receiver->message(receiver->context, &queued->message);
    send_queue_free(&batch);
}
