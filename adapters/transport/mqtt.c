#include <errno.h>

#include "adapters/clock.h"
#include "adapters/memory.h"
#include "broker.h"
#include "topic.h"
#include "zeromq.h"

enum {
    AT_MOST_ONCE = 0,
    AT_LEAST_ONCE = 1,
    MOST_UNCONFIRMED = 20000,
    LOSSLESS_UNCONFIRMED = 200,
    PATIENCE_MS = 100
};

static const double CLOSING_SECONDS = 1, LOSSLESS_SECONDS = 10;
static const char PIPE_ADDRESS[] = "inproc://messages";

/* The broker's thread hands messages over through a bounded in-process pipe. */
typedef struct {
    Source base;
    Broker broker;
    Link pipe;
    void *inlet;
    Names filters;
    size_t max_message, streak;
} MqttSource;

static void subscribe(void *owner)
{
    MqttSource *source = owner;
    for (size_t k = 0; k < source->filters.count; k++)
        mosquitto_subscribe(source->broker.client, NULL, source->filters.items[k], AT_MOST_ONCE);
}

static void pass_on(MqttSource *source, const void *bytes, size_t size, int flags)
{
    while (zmq_send(source->inlet, bytes, size, flags) < 0 && !source->broker.is_stopping)
        continue;
}

static void on_message(struct mosquitto *client, void *data,
                       const struct mosquitto_message *message)
{
    (void)client;
    MqttSource *source = ((Broker *)data)->owner;
    /* A retained message is from before this subscription, perhaps from another run. */
    if (message->retain)
        return;
    /* One byte over the limit is enough to have it refused. */
    size_t size = (size_t)message->payloadlen;
    pass_on(source, message->topic, strlen(message->topic), ZMQ_SNDMORE);
    pass_on(source, message->payload, size <= source->max_message ? size : source->max_message + 1,
            0);
}

static bool lay_pipe(MqttSource *source, Problem *problem)
{
    if (!link_create(&source->pipe, ZMQ_PAIR, problem))
        return false;
    source->base.socket = source->pipe.socket;
    source->inlet = zmq_socket(source->pipe.context, ZMQ_PAIR);
    return (zmq_setsockopt(source->inlet, ZMQ_SNDTIMEO, &(int){PATIENCE_MS}, sizeof(int)) == 0 &&
            zmq_setsockopt(source->inlet, ZMQ_LINGER, &(int){0}, sizeof(int)) == 0 &&
            zmq_bind(source->pipe.socket, PIPE_ADDRESS) == 0 &&
            zmq_connect(source->inlet, PIPE_ADDRESS) == 0) ||
           FAIL(problem, "cannot create a pipe for MQTT: %s", zmq_strerror(errno));
}

static void close_source(Source *base)
{
    MqttSource *source = (MqttSource *)base;
    broker_close(&source->broker);
    if (source->inlet)
        zmq_close(source->inlet);
    link_close(&source->pipe);
    names_free(&source->filters);
    free(source);
}

static Source *open_source(const Endpoint *endpoint, const Interest *interest, Problem *problem)
{
    MqttSource *source = allocate(1, sizeof *source);
    source->max_message = interest->max_message;
    source->broker.owner = source;
    source->broker.connected = subscribe;
    if (interest->topics.count == 0)
        names_add(&source->filters, text_of("#"));
    for (size_t k = 0; k < interest->topics.count; k++) {
        char *filter = topic_subscription(interest->topics.items[k], true);
        names_add(&source->filters, text_of(filter));
        free(filter);
    }
    if (broker_prepare(&source->broker, endpoint, problem) && lay_pipe(source, problem)) {
        mosquitto_message_callback_set(source->broker.client, on_message);
        if (broker_start(&source->broker, problem))
            return &source->base;
    }
    close_source(&source->base);
    return NULL;
}

static size_t drain(Source *base, size_t most, const Receiver *receiver)
{
    return link_drain(base->socket, most, &((MqttSource *)base)->streak, receiver);
}

typedef struct {
    Sink base;
    Broker broker;
    bool is_lossless;
    char *presence_topic;
    Buffer online, offline;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t unconfirmed;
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

/* While there is no connection, the library keeps the message for the next. */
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
}

static void close_sink(Sink *base)
{
    MqttSink *sink = (MqttSink *)base;
    if (sink->broker.is_connected)
        announce(sink, &sink->offline);
    if (sink->broker.is_running &&
        !await_confirmations(sink, 0, sink->is_lossless ? LOSSLESS_SECONDS : CLOSING_SECONDS))
        log_line("the MQTT broker at %s did not confirm the last messages", base->address);
    broker_close(&sink->broker);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    free(sink->presence_topic);
    buffer_free(&sink->online);
    buffer_free(&sink->offline);
    free(sink);
}

static Sink *open_sink(const Endpoint *endpoint, const SinkOptions *options, Problem *problem)
{
    MqttSink *sink = allocate(1, sizeof *sink);
    sink->is_lossless = options->is_lossless;
    sink->presence_topic = options->presence_topic ? string_copy(options->presence_topic) : NULL;
    buffer_add(&sink->online, options->online.data, options->online.size);
    buffer_add(&sink->offline, options->offline.data, options->offline.size);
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
    close_sink(&sink->base);
    return NULL;
}

static bool send_message(Sink *base, const Message *message, Purpose purpose, Problem *problem)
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
    char *topic = text_copy(message->topic);
    int result = publish(sink, topic, message->payload, purpose == SEND_STATUS);
    free(topic);
    return result == MOSQ_ERR_SUCCESS ||
           FAIL(problem, "cannot publish to the MQTT broker at %s: %s", base->address,
                mosquitto_strerror(result));
}

const Transport TRANSPORT_MQTT = {
    .key = "mqtt",
    .has_topics = true,
    .has_levels = true,
    .is_address = is_host_port,
    .example = "127.0.0.1:1883",
    .open_source = open_source,
    .drain = drain,
    .close_source = close_source,
    .open_sink = open_sink,
    .send = send_message,
    .close_sink = close_sink,
};
