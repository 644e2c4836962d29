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
enum { AT_LEAST_ONCE = 1, MAX_UNDER_WAY = 20, MAX_WAITING_SAMPLES = 200 };

/* A sender that has never got through may have the wrong address, and must not wait for ever. */
static const double CLOSING_SECONDS = 1, FIRST_CONNECTION_SECONDS = 10;

typedef struct {
    Sink base;
    Broker broker;
    bool is_lossless;
    QueuedMessage *online, *offline; /* these three are null, or none is */
    Presence *lookout;
    bool must_say_online;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    SendQueue waiting, under_way; /* the second are sent, and not confirmed */
    bool is_greeted;              /* on this connection */
    bool has_been_up, is_closing;
} MqttSink;

static size_t unconfirmed(const MqttSink *sink)
{
    return sink->waiting.count + sink->under_way.count;
}

/* What is not confirmed is sent again after an outage, though it may have arrived. With only one
 * event of a topic under way, that copy is of the latest, so nobody sees an alarm go back. */
static bool may_go(const MqttSink *sink, const QueuedMessage *parcel)
{
    if (!parcel || sink->under_way.count >= MAX_UNDER_WAY)
        return false;
    for (const QueuedMessage *other = sink->under_way.first; other && parcel->purpose == SEND_EVENT;
         other = other->next) {
        if (text_equals(other->message.topic, parcel->message.topic.data))
            return false;
    }
    return true;
}

/* Call with the lock held. If it fails, the connection has, which the next turn finds. */
static void publish(MqttSink *sink, QueuedMessage *parcel)
{
    send_queue_add(&sink->under_way, parcel);
    pthread_mutex_unlock(&sink->lock);
    Text payload = parcel->message.payload;
    mosquitto_publish(sink->broker.client, &parcel->id, parcel->message.topic.data,
                      (int)payload.size, payload.data, AT_LEAST_ONCE,
                      parcel->purpose == SEND_STATUS || parcel->purpose == SEND_WITHDRAWAL);
    pthread_mutex_lock(&sink->lock);
}

static void turn(void *owner)
{
    MqttSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    bool is_new = !sink->is_greeted;
    sink->is_greeted = sink->has_been_up = true;
    if (is_new) {
        link_change(sink->broker.link, LINK_UP, "");
        pthread_cond_broadcast(&sink->changed);
    }
    if (sink->online && (is_new || sink->must_say_online) && !sink->is_closing)
        publish(sink, queued_message_create(&sink->online->message, SEND_STATUS));
    sink->must_say_online = false;
    while (may_go(sink, sink->waiting.first))
        publish(sink, send_queue_take(&sink->waiting, NULL));
    bool is_held_up = sink->waiting.first != NULL;
    pthread_mutex_unlock(&sink->lock);
    if (sink->lookout)
        (is_new ? presence_begin : presence_turn)(sink->lookout);
    /* A broker may hold each confirmation back until TCP has acknowledged the one before. */
    if (is_held_up)
        setsockopt(mosquitto_socket(sink->broker.client), IPPROTO_TCP, TCP_QUICKACK, &(int){1},
                   sizeof(int));
}

static void on_confirmed(struct mosquitto *client, void *data, int id)
{
    (void)client;
    MqttSink *sink = ((Broker *)data)->owner;
    pthread_mutex_lock(&sink->lock);
    QueuedMessage *before = NULL, *parcel = sink->under_way.first;
    for (; parcel && parcel->id != id; parcel = parcel->next)
        before = parcel;
    if (parcel)
        free(send_queue_take(&sink->under_way, before));
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->lock);
}

static void on_subscribe(struct mosquitto *client, void *data, int id, int count,
                         const int *answers)
{
    (void)client;
    (void)id;
    MqttSink *sink = ((Broker *)data)->owner;
    presence_take_answer(sink->lookout, subscription_is_granted(count, answers));
}

static void on_message(struct mosquitto *client, void *data,
                       const struct mosquitto_message *message)
{
    (void)client;
    MqttSink *sink = ((Broker *)data)->owner;
    sink->must_say_online |= presence_take_message(sink->lookout, message);
}

static void prepare(void *owner)
{
    MqttSink *sink = owner;
    mosquitto_publish_callback_set(sink->broker.client, on_confirmed);
    if (!sink->offline)
        return;
    mosquitto_subscribe_callback_set(sink->broker.client, on_subscribe);
    mosquitto_message_callback_set(sink->broker.client, on_message);
    const Message *will = &sink->offline->message;
    mosquitto_will_set(sink->broker.client, will->topic.data, (int)will->payload.size,
                       will->payload.data, AT_LEAST_ONCE, true);
}

static bool part(void *owner)
{
    MqttSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    bool is_done = unconfirmed(sink) == 0;
    if (sink->is_greeted) {
        while (sink->waiting.first)
            send_queue_add(&sink->under_way, send_queue_take(&sink->waiting, NULL));
        sink->waiting = sink->under_way;
        sink->under_way = (SendQueue){0};
        send_queue_drop_statuses(&sink->waiting);
    }
    sink->is_greeted = false;
    pthread_mutex_unlock(&sink->lock);
    return is_done;
}

/* Call with the lock held. */
static bool await_confirmations(MqttSink *sink, size_t most_left, double seconds)
{
    enum { NAP_SECONDS = 3600 };
    for (double deadline = clock_now() + seconds;
         unconfirmed(sink) > most_left && clock_now() < deadline;)
        clock_condition_wait(&sink->changed, &sink->lock,
                             fmin(deadline, clock_now() + NAP_SECONDS));
    return unconfirmed(sink) <= most_left;
}

static void say_goodbye(MqttSink *sink)
{
    pthread_mutex_lock(&sink->lock);
    sink->is_closing = true;
    if (sink->offline && (sink->is_greeted || unconfirmed(sink) > 0))
        send_queue_add(&sink->waiting,
                       queued_message_create(&sink->offline->message, SEND_WITHDRAWAL));
    broker_wake(&sink->broker);
    if (!await_confirmations(sink, 0, sink->is_lossless ? INFINITY : CLOSING_SECONDS))
        log_line("the MQTT broker at %s did not confirm the last messages", sink->base.address);
    pthread_mutex_unlock(&sink->lock);
}

void mqtt_close_sink(Sink *base)
{
    MqttSink *sink = (MqttSink *)base;
    if (sink->broker.dialer)
        say_goodbye(sink);
    broker_close(&sink->broker);
    send_queue_free(&sink->waiting);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    presence_destroy(sink->lookout);
    free(sink->online);
    free(sink->offline);
    free(sink);
}

Sink *mqtt_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                     Problem *problem)
{
    static const BrokerHooks HOOKS = {prepare, turn, part};
    MqttSink *sink = allocate(1, sizeof *sink);
    sink->is_lossless = options->is_lossless;
    if (options->presence_topic) {
        Text topic = text_of(options->presence_topic);
        sink->online =
            queued_message_create(&(Message){topic, .payload = options->online}, SEND_STATUS);
        sink->offline =
            queued_message_create(&(Message){topic, .payload = options->offline}, SEND_STATUS);
        sink->lookout = presence_create(options, &sink->broker);
    }
    pthread_mutex_init(&sink->lock, NULL);
    clock_condition_init(&sink->changed);
    if (broker_open(&sink->broker, endpoint, &HOOKS, sink, link, problem))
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
    bool is_kept = has_room && (purpose != SEND_STATUS ||
                                (sink->is_greeted && sink->waiting.count < MAX_WAITING_EVENTS / 2));
    if (is_kept) {
        send_queue_make_room(&sink->waiting, base->link);
        send_queue_add(&sink->waiting, queued_message_create(message, purpose));
    }
    pthread_mutex_unlock(&sink->lock);
    if (is_kept)
        broker_wake(&sink->broker);
    return has_room;
}

void mqtt_tick(Sink *base, const Receiver *retained)
{
    Presence *lookout = ((MqttSink *)base)->lookout;
    if (lookout)
        presence_drain(lookout, retained);
}
