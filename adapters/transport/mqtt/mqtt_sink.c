#include "mqtt_sink.h"

#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/transport/send_queue.h"
#include "presence.h"

/* The library sends no more than 20 at once. */
enum { AT_LEAST_ONCE = 1, MAX_IN_FLIGHT = 20, MAX_WAITING_SAMPLES = 200 };

/* A sender that has never got through may have the wrong address, and must not wait for ever. */
static const double CLOSING_SECONDS = 1, FIRST_CONNECTION_SECONDS = 10;

typedef struct {
    Sink base;
    MqttClient client;
    bool is_lossless;
    QueuedMessage *online, *offline; /* these three are null, or none is */
    Presence *presence;
    bool must_publish_online;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    SendQueue waiting, in_flight; /* the second are sent, and not confirmed */
    bool is_connected;            /* on this connection */
    bool has_been_up, is_closing;
} MqttSink;

static size_t unconfirmed(const MqttSink *sink)
{
    return sink->waiting.count + sink->in_flight.count;
}

/* What is not confirmed is sent again after an outage, though it may have arrived. With only one
 * event of a topic under way, that copy is of the latest, so nobody sees an alarm go back. */
static bool may_publish(const MqttSink *sink, const QueuedMessage *queued)
{
    if (!queued || sink->in_flight.count >= MAX_IN_FLIGHT)
        return false;
    for (const QueuedMessage *other = sink->in_flight.first; other && queued->purpose == SEND_EVENT;
         other = other->next) {
        if (text_equals(other->message.topic, queued->message.topic.data))
            return false;
    }
    return true;
}

/* Call with the lock held. If it fails, the connection has, which the next turn finds. */
static void publish(MqttSink *sink, QueuedMessage *queued)
{
    send_queue_add(&sink->in_flight, queued);
    pthread_mutex_unlock(&sink->lock);
    Text payload = queued->message.payload;
    mosquitto_publish(sink->client.mosquitto, &queued->id, queued->message.topic.data,
                      (int)payload.size, payload.data, AT_LEAST_ONCE,
                      queued->purpose == SEND_STATUS || queued->purpose == SEND_WITHDRAWAL);
    pthread_mutex_lock(&sink->lock);
}

static void sink_on_tick(void *owner)
{
    MqttSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    bool is_new = !sink->is_connected;
    sink->is_connected = sink->has_been_up = true;
    if (is_new) {
        link_change(sink->client.link, LINK_UP, "");
        pthread_cond_broadcast(&sink->changed);
    }
    if (sink->online && (is_new || sink->must_publish_online) && !sink->is_closing)
        publish(sink, queued_message_create(&sink->online->message, SEND_STATUS));
    sink->must_publish_online = false;
    while (may_publish(sink, sink->waiting.first))
        publish(sink, send_queue_take(&sink->waiting, NULL));
    bool is_blocked = sink->waiting.first != NULL;
    pthread_mutex_unlock(&sink->lock);
    if (sink->presence)
        (is_new ? presence_begin : presence_tick)(sink->presence);
    /* A broker may hold each confirmation back until TCP has acknowledged the one before. */
    if (is_blocked)
        setsockopt(mosquitto_socket(sink->client.mosquitto), IPPROTO_TCP, TCP_QUICKACK, &(int){1},
                   sizeof(int));
}

static void sink_on_confirmed(struct mosquitto *mosquitto, void *data, int id)
{
    (void)mosquitto;
    MqttSink *sink = ((MqttClient *)data)->owner;
    pthread_mutex_lock(&sink->lock);
    QueuedMessage *before = NULL, *queued = sink->in_flight.first;
    for (; queued && queued->id != id; queued = queued->next)
        before = queued;
    if (queued)
        free(send_queue_take(&sink->in_flight, before));
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->lock);
}

static void sink_on_subscribe(struct mosquitto *mosquitto, void *data, int id, int count,
                              const int *answers)
{
    (void)mosquitto;
    (void)id;
    MqttSink *sink = ((MqttClient *)data)->owner;
    presence_on_suback(sink->presence, subscription_is_granted(count, answers));
}

static void sink_on_message(struct mosquitto *mosquitto, void *data,
                            const struct mosquitto_message *message)
{
    (void)mosquitto;
    MqttSink *sink = ((MqttClient *)data)->owner;
    sink->must_publish_online |= presence_on_message(sink->presence, message);
}

static void sink_prepare(void *owner)
{
    MqttSink *sink = owner;
    mosquitto_publish_callback_set(sink->client.mosquitto, sink_on_confirmed);
    if (!sink->offline)
        return;
    mosquitto_subscribe_callback_set(sink->client.mosquitto, sink_on_subscribe);
    mosquitto_message_callback_set(sink->client.mosquitto, sink_on_message);
    const Message *will = &sink->offline->message;
    mosquitto_will_set(sink->client.mosquitto, will->topic.data, (int)will->payload.size,
                       will->payload.data, AT_LEAST_ONCE, true);
}

static bool sink_on_disconnect(void *owner)
{
    MqttSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    bool is_done = unconfirmed(sink) == 0;
    if (sink->is_connected) {
        while (sink->waiting.first)
            send_queue_add(&sink->in_flight, send_queue_take(&sink->waiting, NULL));
        sink->waiting = sink->in_flight;
        sink->in_flight = (SendQueue){0};
        send_queue_drop_statuses(&sink->waiting);
    }
    sink->is_connected = false;
    pthread_mutex_unlock(&sink->lock);
    return is_done;
}

/* Call with the lock held. */
static bool await_confirmations(MqttSink *sink, size_t max_left, double seconds)
{
    enum { MAX_WAIT_SECONDS = 3600 };
    for (double deadline = clock_now() + seconds;
         unconfirmed(sink) > max_left && clock_now() < deadline;)
        clock_condition_wait(&sink->changed, &sink->lock,
                             fmin(deadline, clock_now() + MAX_WAIT_SECONDS));
    return unconfirmed(sink) <= max_left;
}

static void flush_before_close(MqttSink *sink)
{
    pthread_mutex_lock(&sink->lock);
    sink->is_closing = true;
    if (sink->offline && (sink->is_connected || unconfirmed(sink) > 0))
        send_queue_add(&sink->waiting,
                       queued_message_create(&sink->offline->message, SEND_WITHDRAWAL));
    mqtt_client_wake(&sink->client);
    if (!await_confirmations(sink, 0, sink->is_lossless ? INFINITY : CLOSING_SECONDS))
        log_line("the MQTT broker at %s did not confirm the last messages", sink->base.address);
    pthread_mutex_unlock(&sink->lock);
}

void mqtt_close_sink(Sink *base)
{
    MqttSink *sink = (MqttSink *)base;
    if (sink->client.dialer)
        flush_before_close(sink);
    mqtt_client_close(&sink->client);
    send_queue_free(&sink->waiting);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    presence_destroy(sink->presence);
    free(sink->online);
    free(sink->offline);
    free(sink);
}

Sink *mqtt_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                     Problem *problem)
{
    static const MqttHooks HOOKS = {sink_prepare, sink_on_tick, sink_on_disconnect};
    MqttSink *sink = allocate(1, sizeof *sink);
    sink->is_lossless = options->is_lossless;
    if (options->presence_topic) {
        Text topic = text_of(options->presence_topic);
        sink->online =
            queued_message_create(&(Message){topic, .payload = options->online}, SEND_STATUS);
        sink->offline =
            queued_message_create(&(Message){topic, .payload = options->offline}, SEND_STATUS);
        sink->presence = presence_create(options, &sink->client);
    }
    pthread_mutex_init(&sink->lock, NULL);
    clock_condition_init(&sink->changed);
    if (mqtt_client_open(&sink->client, endpoint, &HOOKS, sink, link, problem))
        return &sink->base;
    mqtt_close_sink(&sink->base);
    return NULL;
}

/* Call with the lock held. */
static bool await_room(MqttSink *sink, Problem *problem)
{
    for (double deadline = clock_now() + FIRST_CONNECTION_SECONDS; !sink->has_been_up;) {
        if (!clock_condition_wait(&sink->changed, &sink->lock, deadline))
            return FAIL(problem, "nothing was sent within %g s, since %s", FIRST_CONNECTION_SECONDS,
                        link_status(sink->base.link).words.text);
    }
    return await_confirmations(sink, MAX_WAITING_SAMPLES, INFINITY);
}

/* One that the library refuses would never be confirmed, and would hold up the rest. */
static bool is_publishable(const Message *message, Problem *problem)
{
    Text topic = message->topic;
    if (!topic.data || topic.size == 0)
        return FAIL(problem, "MQTT needs a topic; give one with --topic");
    return (mosquitto_pub_topic_check2(topic.data, topic.size) == MOSQ_ERR_SUCCESS &&
            mosquitto_validate_utf8(topic.data, (int)topic.size) == MOSQ_ERR_SUCCESS) ||
           FAIL(problem, "MQTT cannot publish to \"%s\"; give plain text without + and #",
                text_excerpt(topic).text);
}

bool mqtt_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    MqttSink *sink = (MqttSink *)base;
    if (!is_publishable(message, problem))
        return false;
    pthread_mutex_lock(&sink->lock);
    bool has_room = !sink->is_lossless || await_room(sink, problem);
    /* A status is not worth keeping for later, and must leave room for alarms. */
    bool is_kept =
        has_room && (purpose != SEND_STATUS ||
                     (sink->is_connected && sink->waiting.count < MAX_WAITING_EVENTS / 2));
    if (is_kept) {
        send_queue_make_room(&sink->waiting, base->link);
        send_queue_add(&sink->waiting, queued_message_create(message, purpose));
    }
    pthread_mutex_unlock(&sink->lock);
    if (is_kept)
        mqtt_client_wake(&sink->client);
    return has_room;
}

void mqtt_tick(Sink *base, const Receiver *retained)
{
    Presence *presence = ((MqttSink *)base)->presence;
    if (presence)
        presence_drain(presence, retained);
}
