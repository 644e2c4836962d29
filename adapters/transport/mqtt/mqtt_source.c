#include "mqtt_source.h"

#include <errno.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/topic.h"
#include "adapters/transport/zeromq/zeromq_socket.h"
#include "mqtt_client.h"

enum { AT_MOST_ONCE = 0, TIMEOUT_MS = 100, GRANTED = -1, NOT_REQUESTED = 0 };

static const double RESUBSCRIBE_INTERVAL = 2;

static const char PIPE_ADDRESS[] = "inproc://messages";

/* The broker's thread hands messages over through a bounded in-process pipe. */
typedef struct {
    Source base;
    MqttClient client;
    ZeromqSocket pipe;
    void *pipe_input;
    size_t max_message;
    Names filters;
    int *requests; /* for each filter: GRANTED, UNASKED, or the id of its SUBSCRIBE */
    size_t unanswered;
    double subscribes_at;
} MqttSource;

/* Those that are refused are asked for again, since the broker's rules may change. */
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
    /* One byte over the limit is enough to have it refused. */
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

void mqtt_close_source(Source *base)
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

Source *mqtt_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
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

size_t mqtt_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    return zeromq_receive(&((MqttSource *)base)->pipe, max_count, receiver);
}
