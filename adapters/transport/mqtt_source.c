#include <errno.h>

#include "adapters/base/memory.h"
#include "mqtt.h"
#include "mqtt_source.h"
#include "topic.h"
#include "zeromq.h"

enum { AT_MOST_ONCE = 0, PATIENCE_MS = 100 };

static const char PIPE_ADDRESS[] = "inproc://messages";

/* The broker's thread hands messages over through a bounded in-process pipe. */
typedef struct {
    Source base;
    Broker broker;
    Zeromq pipe;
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
    if (!zeromq_create(&source->pipe, ZMQ_PAIR, problem))
        return false;
    source->base.socket = source->pipe.socket;
    source->inlet = zmq_socket(source->pipe.context, ZMQ_PAIR);
    return (zmq_setsockopt(source->inlet, ZMQ_SNDTIMEO, &(int){PATIENCE_MS}, sizeof(int)) == 0 &&
            zmq_setsockopt(source->inlet, ZMQ_LINGER, &(int){0}, sizeof(int)) == 0 &&
            zmq_bind(source->pipe.socket, PIPE_ADDRESS) == 0 &&
            zmq_connect(source->inlet, PIPE_ADDRESS) == 0) ||
           FAIL(problem, "cannot create a pipe for MQTT: %s", zmq_strerror(errno));
}

void mqtt_close_source(Source *base)
{
    MqttSource *source = (MqttSource *)base;
    broker_close(&source->broker);
    if (source->inlet)
        zmq_close(source->inlet);
    zeromq_close(&source->pipe);
    names_free(&source->filters);
    free(source);
}

Source *mqtt_open_source(const Endpoint *endpoint, const Interest *interest, Problem *problem)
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
    mqtt_close_source(&source->base);
    return NULL;
}

size_t mqtt_drain(Source *base, size_t most, const Receiver *receiver)
{
    return zeromq_receive(base->socket, most, &((MqttSource *)base)->streak, receiver);
}
