#include "zeromq_transport.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <math.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/address.h"
#include "adapters/transport/send_queue.h"
#include "adapters/transport/topic.h"
#include "zeromq_connection.h"

/* A frame of up to this many times `max_message` is received and then rejected, which keeps the
 * connection. libzmq refuses a larger frame unread, and drops the connection. */
enum { HARD_LIMIT_FACTOR = 8 };

typedef struct {
    Source base;
    ZeromqConnection connection;
} ZeromqSource;

static void subscribe(const ZeromqSocket *zeromq, const SourceOptions *options)
{
    if (options->topics.count == 0)
        zmq_setsockopt(zeromq->socket, ZMQ_SUBSCRIBE, "", 0);
    for (size_t k = 0; k < options->topics.count; k++) {
        char *prefix = topic_subscription(options->topics.items[k], TOPICS_FLAT);
        zmq_setsockopt(zeromq->socket, ZMQ_SUBSCRIBE, prefix, strlen(prefix));
        free(prefix);
    }
}

static void zeromq_close_source(Source *base)
{
    zeromq_connection_close(&((ZeromqSource *)base)->connection, 0);
    free(base);
}

static Source *zeromq_open_source(const Endpoint *endpoint, const SourceOptions *options,
                                  Link *link, Problem *problem)
{
    ZeromqSource *source = allocate(1, sizeof *source);
    ZeromqSocket *zeromq = &source->connection.zeromq;
    if (zeromq_create(zeromq, ZMQ_SUB, problem)) {
        int64_t hard_limit = HARD_LIMIT_FACTOR * (int64_t)options->max_message + 1024;
        zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &hard_limit, sizeof hard_limit);
        zeromq_set(zeromq, ZMQ_RCVHWM, MAX_RECEIVE_QUEUE);
        zeromq_set(zeromq, ZMQ_SNDHWM, 0); /* so that no outgoing subscription is dropped */
        subscribe(zeromq, options);
        source->base.descriptor = zeromq->descriptor;
        if (zeromq_connection_open(&source->connection, endpoint, options, true, link, problem)) {
            memcpy(source->base.address, source->connection.address, sizeof source->base.address);
            return &source->base;
        }
    }
    zeromq_close_source(&source->base);
    return NULL;
}

static size_t zeromq_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    ZeromqConnection *connection = &((ZeromqSource *)base)->connection;
    if (connection->connector && connector_had_bad_frame(connection->connector))
        receiver_report_error(
            receiver, RECEIVE_OVERSIZED,
            "it is far over `max_message`, so the link was dropped and reconnected");
    return zeromq_receive(&connection->zeromq, max_count, receiver);
}

enum { EVENT_LINGER_MS = 1000, MAX_SUBSCRIPTION_SIZE = 4096, POLL_MS = 5 };

/* TCP keepalive does not probe while data is unacknowledged, and by default TCP retransmits for
 * about 15 minutes. */
enum { MAX_UNACKNOWLEDGED_MS = 15000 };

/* A subscriber may have left on purpose, so a lossless sink that binds waits only this long for the
 * next one. */
static const double RESUBSCRIBE_SECONDS = 10;

/* Checking for subscriptions before every sample of a burst would halve the rate. */
static const double SUBSCRIPTION_CHECK_INTERVAL = 2e-4;

typedef struct {
    Sink base;
    ZeromqConnection connection;
    bool is_lossless, binds;
    char *topic;           /* only subscriptions that match it are counted; if null, all are */
    size_t subscriptions;  /* not counted by an event sink that binds */
    double waits_until;    /* when a lossless sink stops waiting for a subscriber */
    double checked_at;     /* when a subscriber was last seen */
    int subscriber_socket; /* a duplicate of the subscriber's connection, or -1 */
    SendQueue waiting;     /* events that wait for a subscriber */
} ZeromqSink;

static void set_limits(const ZeromqSink *sink)
{
    const ZeromqSocket *zeromq = &sink->connection.zeromq;
    zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &(int64_t){MAX_SUBSCRIPTION_SIZE},
                   sizeof(int64_t));
    if (sink->is_lossless) {
        zeromq_set(zeromq, ZMQ_XPUB_NODROP, 1);
        return;
    }
    /* libzmq queues this many for a slow subscriber, and then drops messages for that one only. */
    zeromq_set(zeromq, ZMQ_SNDHWM, MAX_WAITING_EVENTS);
    if (!sink->binds)
        zeromq_set(zeromq, ZMQ_TCP_MAXRT, MAX_UNACKNOWLEDGED_MS);
}

/* An event sink that binds sends to whoever is connected. Every other sink waits for a peer. */
static bool needs_peer(const ZeromqSink *sink)
{
    return sink->is_lossless || !sink->binds;
}

/* When an ipc:// peer closes, a subscriber whose queue is full discards what it has not read. So
 * this keeps the connection open until the subscriber has read everything. */
static void close_when_read(int subscriber_socket)
{
    int unread = 0;
    while (ioctl(subscriber_socket, SIOCOUTQ, &unread) == 0 && unread > 0 &&
           poll(&(struct pollfd){subscriber_socket, POLLRDHUP, 0}, 1, POLL_MS) <= 0)
        continue;
    close(subscriber_socket);
}

static void zeromq_close_sink(Sink *base)
{
    ZeromqSink *sink = (ZeromqSink *)base;
    zeromq_connection_close(&sink->connection, sink->is_lossless ? -1 : EVENT_LINGER_MS);
    if (sink->subscriber_socket >= 0)
        close_when_read(sink->subscriber_socket);
    send_queue_free(&sink->waiting);
    free(sink->topic);
    free(sink);
}

static Sink *zeromq_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                              Problem *problem)
{
    ZeromqSink *sink = allocate(1, sizeof *sink);
    *sink = (ZeromqSink){.is_lossless = options->is_lossless,
                         .binds = endpoint->transport->binds,
                         .waits_until = INFINITY,
                         .subscriber_socket = -1};
    if (sink->is_lossless)
        sink->topic = string_copy(options->topic ? options->topic : "");
    if (zeromq_create(&sink->connection.zeromq, needs_peer(sink) ? ZMQ_XPUB : ZMQ_PUB, problem)) {
        set_limits(sink);
        if (zeromq_connection_open(&sink->connection, endpoint, NULL, needs_peer(sink), link,
                                   problem)) {
            memcpy(sink->base.address, sink->connection.address, sizeof sink->base.address);
            return &sink->base;
        }
    }
    zeromq_close_sink(&sink->base);
    return NULL;
}

/* A notice is the byte 1 (subscribe) or 0 (unsubscribe), followed by the topic prefix. */
static void count_subscription(ZeromqSink *sink, zmq_msg_t *notice)
{
    Text text = {zmq_msg_data(notice), zmq_msg_size(notice)};
    if (sink->topic && !text_starts_with(text_of(sink->topic), text_after(text, 1)))
        return;
    if (text.data[0] == 1 && sink->subscriptions++ == 0 && sink->is_lossless)
        sink->subscriber_socket = fcntl(zmq_msg_get(notice, ZMQ_SRCFD), F_DUPFD_CLOEXEC, 0);
    if (text.data[0] != 0 || sink->subscriptions == 0 || --sink->subscriptions > 0)
        return;
    if (sink->subscriber_socket >= 0)
        close(sink->subscriber_socket);
    sink->subscriber_socket = -1;
    sink->waits_until = sink->binds ? clock_now() + RESUBSCRIBE_SECONDS : INFINITY;
}

/* Call with the lock held. Senders must ask first, since libzmq drops a message that has no
 * subscriber. */
static bool has_subscriber(ZeromqSink *sink)
{
    if (!needs_peer(sink))
        return true;
    zmq_msg_t notice;
    zmq_msg_init(&notice);
    while (zmq_msg_recv(&notice, sink->connection.zeromq.socket, ZMQ_DONTWAIT) > 0)
        count_subscription(sink, &notice);
    zmq_msg_close(&notice);
    return sink->subscriptions > 0 && link_state(sink->base.link) == LINK_UP;
}

static bool send_frame(const ZeromqSink *sink, Text frame, int flags)
{
    while (zmq_send(sink->connection.zeromq.socket, frame.data, frame.size, flags | ZMQ_DONTWAIT) <
           0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

/* A full queue can refuse only the first frame, so no message is sent in part. */
static bool send_frames(const ZeromqSink *sink, const Message *message)
{
    return (!message->topic.data || send_frame(sink, message->topic, ZMQ_SNDMORE)) &&
           send_frame(sink, message->payload, 0);
}

static bool send_losslessly(ZeromqSink *sink, const Message *message)
{
    ZeromqSocket *zeromq = &sink->connection.zeromq;
    if (clock_now() - sink->checked_at < SUBSCRIPTION_CHECK_INTERVAL && send_frames(sink, message))
        return true;
    for (;;) {
        if (has_subscriber(sink)) {
            sink->checked_at = clock_now();
            if (send_frames(sink, message))
                return true;
            if (errno != EAGAIN)
                return false;
        } else if (sink->subscriptions == 0 && clock_now() > sink->waits_until) {
            link_log(sink->base.link, "has had no subscriber for %g s, so samples are dropped",
                     RESUBSCRIBE_SECONDS);
            return true;
        }
        pthread_mutex_unlock(&zeromq->lock);
        poll(&(struct pollfd){zeromq->descriptor, POLLIN, 0}, 1, POLL_MS);
        pthread_mutex_lock(&zeromq->lock);
    }
}

/* Sends the events that have waited. Returns false if there is no subscriber. */
static bool send_waiting(ZeromqSink *sink)
{
    if (!has_subscriber(sink))
        return false;
    while (sink->waiting.first) {
        QueuedMessage *queued = send_queue_take(&sink->waiting, NULL);
        send_frames(sink, &queued->message);
        free(queued);
    }
    return true;
}

static bool send_event(ZeromqSink *sink, const Message *message, SendPurpose purpose)
{
    if (send_waiting(sink))
        return send_frames(sink, message);
    if (purpose != SEND_STATUS) {
        send_queue_make_room(&sink->waiting, sink->base.link);
        send_queue_add(&sink->waiting, queued_message_create(message, purpose));
    }
    return true;
}

static bool zeromq_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    ZeromqSink *sink = (ZeromqSink *)base;
    pthread_mutex_lock(&sink->connection.zeromq.lock);
    bool is_sent =
        (sink->is_lossless ? send_losslessly(sink, message) : send_event(sink, message, purpose)) ||
        FAIL(problem, "cannot send to %s: %s", base->address, zmq_strerror(errno));
    pthread_mutex_unlock(&sink->connection.zeromq.lock);
    return is_sent;
}

static void zeromq_tick(Sink *base, const Receiver *retained)
{
    (void)retained;
    ZeromqSink *sink = (ZeromqSink *)base;
    pthread_mutex_lock(&sink->connection.zeromq.lock);
    send_waiting(sink);
    pthread_mutex_unlock(&sink->connection.zeromq.lock);
}

static bool is_zeromq_address(const char *address)
{
    const char *port = strrchr(address, ':');
    if (text_starts_with(text_of(address), text_of(IPC_SCHEME)))
        return strlen(address) > strlen(IPC_SCHEME);
    return text_starts_with(text_of(address), text_of("tcp://")) &&
           port > address + strlen("tcp://") && (is_digit(port[1]) || port[1] == '*');
}

static const EndpointSetting *const SETTINGS[] = {&SETTING_CURVE, NULL};

/* The fields that do not depend on which end binds. */
#define ZEROMQ_FIELDS                                                                              \
    .name = "ZeroMQ", .noun = "a ZeroMQ socket", .is_address = is_zeromq_address,                  \
    .example = "tcp://127.0.0.1:5555", .settings = SETTINGS, .has_topics = true,                   \
    .publishes = PUBLISH_ON_SOCKET, .awaits_subscriber = true, .open_source = zeromq_open_source,  \
    .drain = zeromq_drain, .close_source = zeromq_close_source, .open_sink = zeromq_open_sink,     \
    .send = zeromq_send, .tick = zeromq_tick, .close_sink = zeromq_close_sink

const Transport TRANSPORT_CONNECT = {
    .key = "connect",
    .scheme = "connect",
    .send_option = {"--connect", "ENDPOINT", "publish over ZeroMQ, to a monitor that binds"},
    .preposition = "to",
    .counterpart = &TRANSPORT_BIND,
    ZEROMQ_FIELDS,
};

const Transport TRANSPORT_BIND = {
    .key = "bind",
    .scheme = "bind",
    .send_option = {"--bind", "ENDPOINT", "publish over ZeroMQ, for a monitor that connects"},
    .preposition = "at",
    .binds = true,
    .counterpart = &TRANSPORT_CONNECT,
    ZEROMQ_FIELDS,
};
