#include "presence.h"

#include <math.h>
#include <pthread.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/send_queue.h"

enum { AT_MOST_ONCE = 0, BATCH = 32, LARGEST_KEPT = 1 << 13 };

/* Nothing marks the end of the retained messages, and live ones come along with them. */
static const double FETCHING_SECONDS = 5;

struct Presence {
    Broker *broker;
    QueuedMessage *offline;
    char *filter;
    int unanswered;
    double fetches_until;
    pthread_mutex_t lock; /* of the next */
    SendQueue retained;
};

Presence *presence_create(const SinkOptions *options, Broker *broker)
{
    Presence *lookout = allocate(1, sizeof *lookout);
    lookout->broker = broker;
    lookout->offline = queued_message_create(
        &(Message){text_of(options->presence_topic), .payload = options->offline}, SEND_STATUS);
    lookout->filter = string_copy(options->retained_filter);
    pthread_mutex_init(&lookout->lock, NULL);
    return lookout;
}

void presence_destroy(Presence *lookout)
{
    if (!lookout)
        return;
    pthread_mutex_destroy(&lookout->lock);
    send_queue_free(&lookout->retained);
    free(lookout->offline);
    free(lookout->filter);
    free(lookout);
}

static void remark_on_refusal(const Presence *lookout)
{
    link_remark(lookout->broker->link,
                "may not subscribe, so it cannot mend what an earlier monitor left retained; allow "
                "it to read %s and %s",
                lookout->filter, lookout->offline->message.topic.data);
}

void presence_begin(Presence *lookout)
{
    /* Some brokers refuse by hanging up, and events matter more. */
    bool was_thrown_out = lookout->unanswered > 0;
    lookout->unanswered = was_thrown_out ? 0 : 2;
    lookout->fetches_until = was_thrown_out ? INFINITY : clock_now() + FETCHING_SECONDS;
    if (was_thrown_out)
        return;
    struct mosquitto *client = lookout->broker->client;
    mosquitto_subscribe(client, NULL, lookout->offline->message.topic.data, AT_MOST_ONCE);
    mosquitto_subscribe(client, NULL, lookout->filter, AT_MOST_ONCE);
}

void presence_turn(Presence *lookout)
{
    if (clock_now() < lookout->fetches_until)
        return;
    lookout->fetches_until = INFINITY;
    mosquitto_unsubscribe(lookout->broker->client, NULL, lookout->filter);
}

void presence_take_answer(Presence *lookout, bool is_granted)
{
    lookout->unanswered--;
    if (!is_granted)
        remark_on_refusal(lookout);
}

bool presence_take_message(Presence *lookout, const struct mosquitto_message *message)
{
    Text payload = {message->payload, (size_t)message->payloadlen};
    const Message *offline = &lookout->offline->message;
    if (text_equals(offline->topic, message->topic))
        return payload.size == offline->payload.size && text_starts_with(payload, offline->payload);
    pthread_mutex_lock(&lookout->lock);
    if (message->retain && payload.size > 0 && payload.size <= LARGEST_KEPT &&
        lookout->retained.count < MAX_WAITING_EVENTS)
        send_queue_add(&lookout->retained,
                       queued_message_create(
                           &(Message){text_of(message->topic), .payload = payload}, SEND_STATUS));
    pthread_mutex_unlock(&lookout->lock);
    return false;
}

void presence_drain(Presence *lookout, const Receiver *receiver)
{
    SendQueue batch = {0};
    pthread_mutex_lock(&lookout->lock);
    while (lookout->retained.first && batch.count < BATCH)
        send_queue_add(&batch, send_queue_take(&lookout->retained, NULL));
    pthread_mutex_unlock(&lookout->lock);
    for (const QueuedMessage *parcel = batch.first; parcel; parcel = parcel->next)
        receiver->message(receiver->context, &parcel->message);
    send_queue_free(&batch);
}
