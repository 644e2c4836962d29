#include "mqtt_transport.h"

#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/transport/login.h"
#include "adapters/transport/send_queue.h"
#include "adapters/transport/topic.h"
#include "adapters/transport/zeromq/zeromq_socket.h"
#include "mqtt_client.h"
#include "presence.h"

enum { AT_MOST_ONCE = 0, TIMEOUT_MS = 100, GRANTED = -1, NOT_REQUESTED = 0 };

static const double RESUBSCRIBE_INTERVAL = 2;

static const char PIPE_ADDRESS[] = "inproc://messages";

/* The dialer's thread passes messages to the draining thread through a bounded in-process pipe. */
typedef struct {
    Source base;
    MqttClient client;
    ZeromqSocket pipe;
    void *pipe_input;
    size_t max_message;
    Names filters;
    int *requests; /* for each filter: GRANTED, NOT_REQUESTED, or the id of its SUBSCRIBE */
    size_t unanswered;
    double subscribes_at;
} MqttSource;

/* A refused subscription is requested again, since the broker's access rules may change. */
static void subscribe(void *owner)
{
    MqttSource *source = owner;
    if (source->subscribes_at == INFINITY || clock_now() < source->subscribes_at)
        return;
    source->subscribes_at = INFINITY;
    for (size_t k = 0; k < source->filters.count; k++) {
        if (source->requests[k] == GRANTED)
            continue;
        source->unanswered++;
        mosquitto_subscribe(source->client.mosquitto, &source->requests[k],
                            source->filters.items[k], AT_MOST_ONCE);
    }
}

static void report_subscriptions(MqttSource *source)
{
    Names refused = {0};
    for (size_t k = 0; k < source->filters.count; k++) {
        if (source->requests[k] != GRANTED)
            names_add(&refused, text_of(source->filters.items[k]));
    }
    Problem cause = {""};
    if (refused.count > 0) {
        problem_set(&cause,
                    "the broker refuses the subscription to %s (SUBACK 0x80); allow that in its "
                    "access rules",
                    names_listing(&refused).text);
        source->subscribes_at = clock_now() + RESUBSCRIBE_INTERVAL;
    }
    link_change(source->client.link, refused.count > 0 ? LINK_REFUSED : LINK_UP, cause.text);
    names_free(&refused);
}

static void source_on_subscribe(struct mosquitto *mosquitto, void *data, int id, int count,
                                const int *answers)
{
    (void)mosquitto;
    MqttSource *source = ((MqttClient *)data)->owner;
    for (size_t k = 0; k < source->filters.count; k++) {
        if (source->requests[k] != id || id == NOT_REQUESTED)
            continue;
        source->requests[k] = subscription_is_granted(count, answers) ? GRANTED : NOT_REQUESTED;
        if (--source->unanswered == 0)
            report_subscriptions(source);
    }
}

static void write_to_pipe(MqttSource *source, const void *bytes, size_t size, int flags)
{
    while (zmq_send(source->pipe_input, bytes, size, flags) < 0 && !source->client.is_stopping)
        continue;
}

static void source_on_message(struct mosquitto *mosquitto, void *data,
                              const struct mosquitto_message *message)
{
    (void)mosquitto;
    MqttSource *source = ((MqttClient *)data)->owner;
    /* A retained message is from before this subscription, perhaps from another run. */
    if (message->retain)
        return;
    /* An oversized payload is cut to one byte over the limit, which is enough to have it
     * rejected. */
    size_t size = (size_t)message->payloadlen;
    write_to_pipe(source, message->topic, strlen(message->topic), ZMQ_SNDMORE);
    write_to_pipe(source, message->payload,
                  size <= source->max_message ? size : source->max_message + 1, 0);
}

static void source_prepare(void *owner)
{
    MqttSource *source = owner;
    memset(source->requests, NOT_REQUESTED, source->filters.count * sizeof *source->requests);
    source->unanswered = 0;
    source->subscribes_at = -INFINITY;
    mosquitto_message_callback_set(source->client.mosquitto, source_on_message);
    mosquitto_subscribe_callback_set(source->client.mosquitto, source_on_subscribe);
}

static bool open_pipe(MqttSource *source, Problem *problem)
{
    if (!zeromq_create(&source->pipe, ZMQ_PAIR, problem))
        return false;
    source->base.descriptor = source->pipe.descriptor;
    source->pipe_input = zmq_socket(source->pipe.context, ZMQ_PAIR);
    return (zmq_setsockopt(source->pipe_input, ZMQ_SNDTIMEO, &(int){TIMEOUT_MS}, sizeof(int)) ==
                0 &&
            zmq_setsockopt(source->pipe_input, ZMQ_LINGER, &(int){0}, sizeof(int)) == 0 &&
            zmq_bind(source->pipe.socket, PIPE_ADDRESS) == 0 &&
            zmq_connect(source->pipe_input, PIPE_ADDRESS) == 0) ||
           FAIL(problem, "cannot create a pipe for MQTT: %s", zmq_strerror(errno));
}

static void mqtt_close_source(Source *base)
{
    MqttSource *source = (MqttSource *)base;
    mqtt_client_close(&source->client);
    if (source->pipe_input)
        zmq_close(source->pipe_input);
    zeromq_close(&source->pipe);
    names_free(&source->filters);
    free(source->requests);
    free(source);
}

static Source *mqtt_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                                Problem *problem)
{
    static const MqttHooks HOOKS = {source_prepare, subscribe, NULL};
    MqttSource *source = allocate(1, sizeof *source);
    source->max_message = options->max_message;
    if (options->topics.count == 0)
        names_add(&source->filters, text_of("#"));
    for (size_t k = 0; k < options->topics.count; k++) {
        char *filter = topic_subscription(options->topics.items[k], TOPICS_MQTT);
        names_add(&source->filters, text_of(filter));
        free(filter);
    }
    source->requests = allocate(source->filters.count, sizeof *source->requests);
    if (open_pipe(source, problem) &&
        mqtt_client_open(&source->client, endpoint, &HOOKS, source, link, problem))
        return &source->base;
    mqtt_close_source(&source->base);
    return NULL;
}

static size_t mqtt_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    return zeromq_receive(&((MqttSource *)base)->pipe, max_count, receiver);
}

/* libmosquitto itself keeps at most 20 messages in flight. */
enum { AT_LEAST_ONCE = 1, MAX_IN_FLIGHT = 20, MAX_WAITING_SAMPLES = 200 };

/* A sink that has never connected may have the wrong address, so its first wait has a timeout. */
static const double CLOSING_SECONDS = 1, FIRST_CONNECTION_SECONDS = 10;

typedef struct {
    Sink base;
    MqttClient client;
    bool is_lossless;
    QueuedMessage *online, *offline; /* these two and `presence` are all null, or all set */
    Presence *presence;
    bool must_publish_online;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    SendQueue waiting, in_flight; /* a message in flight was sent, and is not confirmed */
    bool is_connected;            /* the broker has accepted the current connection */
    bool has_been_up, is_closing;
} MqttSink;

static size_t unconfirmed(const MqttSink *sink)
{
    return sink->waiting.count + sink->in_flight.count;
}

/* An unconfirmed message is resent after an outage, although it may have arrived. With only one
 * event per topic in flight, such a duplicate is always of the latest event, so no subscriber sees
 * an alarm return to an earlier state. */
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

/* Call with the lock held, which is released meanwhile. Publishing fails only if the connection
 * has, and the next poll notices that. */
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
    /* A broker may delay each confirmation until TCP has acknowledged the one before. */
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

/* Puts the messages in flight back at the front of the queue. Returns true if none is
 * unconfirmed. */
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

static void mqtt_close_sink(Sink *base)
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

static Sink *mqtt_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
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
                        link_status(sink->base.link).description.text);
    }
    return await_confirmations(sink, MAX_WAITING_SAMPLES, INFINITY);
}

/* A message that the library refuses would never be confirmed, and would block the queue. */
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

static bool mqtt_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    MqttSink *sink = (MqttSink *)base;
    if (!is_publishable(message, problem))
        return false;
    pthread_mutex_lock(&sink->lock);
    bool has_room = !sink->is_lossless || await_room(sink, problem);
    /* A status is not kept through an outage, and must leave room for alarms. */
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

static void mqtt_tick(Sink *base, const Receiver *retained)
{
    Presence *presence = ((MqttSink *)base)->presence;
    if (presence)
        presence_drain(presence, retained);
}

static const EndpointSetting *const SETTINGS[] = {&SETTING_USERNAME, &SETTING_PASSWORD_FILE,
                                                  &SETTING_TLS, NULL};

const Transport TRANSPORT_MQTT = {
    .key = "mqtt",
    .scheme = "mqtt",
    .send_option = {"--mqtt", "HOST:PORT", "publish to an MQTT broker"},
    .name = "MQTT",
    .noun = "the MQTT broker",
    .preposition = "to the MQTT broker at",
    .is_address = is_host_port,
    .example = "127.0.0.1:1883",
    .settings = SETTINGS,
    .has_topics = true,
    .syntax = TOPICS_MQTT,
    .publishes = PUBLISH_ON_BROKER,
    .open_source = mqtt_open_source,
    .drain = mqtt_drain,
    .close_source = mqtt_close_source,
    .open_sink = mqtt_open_sink,
    .send = mqtt_send,
    .tick = mqtt_tick,
    .close_sink = mqtt_close_sink,
};
