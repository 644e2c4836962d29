#include "mqtt_sink.h"
#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "mqtt.h"

enum { AT_LEAST_ONCE = 1, MOST_UNCONFIRMED = 20000, LOSSLESS_UNCONFIRMED = 200 };

static const double CLOSING_SECONDS = 1, LOSSLESS_SECONDS = 10;

/* A message that waits for a connection. */
typedef struct Held {
    char *topic;
    Buffer payload;
    struct Held *next;
} Held;

typedef struct {
    Sink base;
    Broker broker;
    bool is_lossless;
    char *presence_topic;
    Buffer online, offline;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t unconfirmed;    /* those held among them */
    pthread_mutex_t order; /* guards what is held, and keeps newer messages behind it */
    Held *held, **held_end;
} MqttSink;

static void count_unconfirmed(MqttSink *sink, int change)
{
    pthread_mutex_lock(&sink->lock);
    if (change > 0 || sink->unconfirmed > 0)
        sink->unconfirmed += (size_t)change;
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->lock);
}

static bool await_confirmations(MqttSink *sink, size_t most_left, double seconds)
{
    double deadline = clock_now() + seconds;
    pthread_mutex_lock(&sink->lock);
    while (sink->unconfirmed > most_left && seconds > 0 &&
           clock_condition_wait(&sink->changed, &sink->lock, deadline))
        continue;
    bool is_confirmed = sink->unconfirmed <= most_left;
    pthread_mutex_unlock(&sink->lock);
    return is_confirmed;
}

/* If the connection has just dropped, the library keeps the message for the next. */
static int publish(MqttSink *sink, const char *topic, Text payload, bool is_retained)
{
    count_unconfirmed(sink, 1);
    int result = mosquitto_publish(sink->broker.client, NULL, topic, (int)payload.size,
                                   payload.data, AT_LEAST_ONCE, is_retained);
    if (result == MOSQ_ERR_SUCCESS || result == MOSQ_ERR_NO_CONN)
        return MOSQ_ERR_SUCCESS;
    count_unconfirmed(sink, -1);
    return result;
}

/* The library can lose a message that it is given while it connects. */
static bool hold(MqttSink *sink, const Message *message)
{
    pthread_mutex_lock(&sink->order);
    bool must_wait = !sink->broker.is_connected || sink->held;
    if (must_wait) {
        Held *held = *sink->held_end = allocate(1, sizeof *held);
        held->topic = text_copy(message->topic);
        buffer_add(&held->payload, message->payload.data, message->payload.size);
        sink->held_end = &held->next;
        count_unconfirmed(sink, 1);
    }
    pthread_mutex_unlock(&sink->order);
    return must_wait;
}

static void release_held(MqttSink *sink, bool publishes)
{
    pthread_mutex_lock(&sink->order);
    for (Held *held = sink->held; held; held = sink->held) {
        if (publishes)
            publish(sink, held->topic, (Text){held->payload.data, held->payload.size}, false);
        count_unconfirmed(sink, -1);
        sink->held = held->next;
        free(held->topic);
        buffer_free(&held->payload);
        free(held);
    }
    sink->held_end = &sink->held;
    pthread_mutex_unlock(&sink->order);
}

static void on_confirmed(struct mosquitto *client, void *data, int id)
{
    (void)client;
    (void)id;
    count_unconfirmed(((Broker *)data)->owner, -1);
}

static void announce(MqttSink *sink, const Buffer *presence)
{
    if (sink->presence_topic)
        publish(sink, sink->presence_topic, (Text){presence->data, presence->size}, true);
}

static void say_online(void *owner)
{
    MqttSink *sink = owner;
    announce(sink, &sink->online);
    release_held(sink, true);
}

void mqtt_close_sink(Sink *base)
{
    MqttSink *sink = (MqttSink *)base;
    if (sink->broker.is_connected)
        announce(sink, &sink->offline);
    if (sink->broker.is_running &&
        !await_confirmations(sink, 0, sink->is_lossless ? LOSSLESS_SECONDS : CLOSING_SECONDS))
        log_line("the MQTT broker at %s did not confirm the last messages", base->address);
    broker_close(&sink->broker);
    release_held(sink, false);
    pthread_mutex_destroy(&sink->order);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    free(sink->presence_topic);
    buffer_free(&sink->online);
    buffer_free(&sink->offline);
    free(sink);
}

Sink *mqtt_open_sink(const Endpoint *endpoint, const SinkOptions *options, Problem *problem)
{
    MqttSink *sink = allocate(1, sizeof *sink);
    sink->is_lossless = options->is_lossless;
    sink->presence_topic = options->presence_topic ? string_copy(options->presence_topic) : NULL;
    buffer_add(&sink->online, options->online.data, options->online.size);
    buffer_add(&sink->offline, options->offline.data, options->offline.size);
    sink->held_end = &sink->held;
    pthread_mutex_init(&sink->order, NULL);
    pthread_mutex_init(&sink->lock, NULL);
    clock_condition_init(&sink->changed);
    sink->broker.owner = sink;
    sink->broker.connected = say_online;
    if (broker_prepare(&sink->broker, endpoint, problem)) {
        mosquitto_publish_callback_set(sink->broker.client, on_confirmed);
        if (sink->presence_topic)
            mosquitto_will_set(sink->broker.client, sink->presence_topic, (int)sink->offline.size,
                               sink->offline.data, AT_LEAST_ONCE, true);
        if (broker_start(&sink->broker, problem))
            return &sink->base;
    }
    mqtt_close_sink(&sink->base);
    return NULL;
}

bool mqtt_send(Sink *base, const Message *message, Purpose purpose, Problem *problem)
{
    MqttSink *sink = (MqttSink *)base;
    if (!message->topic.data)
        return FAIL(problem, "MQTT needs a topic; give one with --topic");
    /* A status is not worth keeping for later, and must leave room for alarms. */
    if (purpose == SEND_STATUS &&
        (!sink->broker.is_connected || !await_confirmations(sink, MOST_UNCONFIRMED / 2, 0)))
        return true;
    bool has_room =
        sink->is_lossless
            ? await_confirmations(sink, sink->broker.is_connected ? LOSSLESS_UNCONFIRMED : 0,
                                  LOSSLESS_SECONDS)
            : await_confirmations(sink, MOST_UNCONFIRMED, 0);
    if (!has_room)
        return FAIL(problem, "the MQTT broker at %s takes no messages", base->address);
    if (purpose != SEND_STATUS && hold(sink, message))
        return true;
    char *topic = text_copy(message->topic);
    int result = publish(sink, topic, message->payload, purpose == SEND_STATUS);
    free(topic);
    return result == MOSQ_ERR_SUCCESS ||
           FAIL(problem, "cannot publish to the MQTT broker at %s: %s", base->address,
                mosquitto_strerror(result));
}
