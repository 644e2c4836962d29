#include <math.h>

#include "adapters/base/memory.h"
#include "topic.h"
#include "zeromq.h"
#include "zeromq_source.h"

/* Up to this many times `max_message`, a frame is received and then refused, which keeps the link.
 * Beyond, libzmq refuses it unread and drops the link. */
enum { HARD_LIMIT_FACTOR = 8 };

/* libzmq retries at once after an ordinary disconnection, and never after a refused frame. */
static const double RETRY_GRACE = 0.1;

/* Long enough that a sender who only paused loses nothing to a needless reconnection. */
static const double SILENCE_BEFORE_RECONNECTING = 30;

static const char WATCH_ADDRESS[] = "inproc://watch";

typedef struct {
    Source base;
    Zeromq zeromq;
    void *watcher; /* only where it connects */
    size_t streak;
    bool is_established, was_heard, is_drained;
    double heard_at, dropped_at;
    bool dropped_established;
} ZeromqSource;

static void subscribe(const Zeromq *zeromq, const Interest *interest)
{
    if (interest->topics.count == 0)
        zmq_setsockopt(zeromq->socket, ZMQ_SUBSCRIBE, "", 0);
    for (size_t k = 0; k < interest->topics.count; k++) {
        char *prefix = topic_subscription(interest->topics.items[k], false);
        zmq_setsockopt(zeromq->socket, ZMQ_SUBSCRIBE, prefix, strlen(prefix));
        free(prefix);
    }
}

static void watch(ZeromqSource *source)
{
    zmq_socket_monitor(source->zeromq.socket, WATCH_ADDRESS,
                       ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED |
                           ZMQ_EVENT_HANDSHAKE_SUCCEEDED);
    source->watcher = zmq_socket(source->zeromq.context, ZMQ_PAIR);
    zmq_connect(source->watcher, WATCH_ADDRESS);
}

Source *zeromq_open_source(const Endpoint *endpoint, const Interest *interest, Problem *problem)
{
    ZeromqSource *source = allocate(1, sizeof *source);
    source->heard_at = source->dropped_at = NAN;
    Zeromq *zeromq = &source->zeromq;
    if (zeromq_create(zeromq, ZMQ_SUB, problem)) {
        int64_t hard_limit = HARD_LIMIT_FACTOR * (int64_t)interest->max_message + 1024;
        zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &hard_limit, sizeof hard_limit);
        zeromq_set(zeromq, ZMQ_RCVHWM, RECEIVE_QUEUE);
        zeromq_set(zeromq, ZMQ_SNDHWM, 0); /* subscriptions go this way, and none may be dropped */
        subscribe(zeromq, interest);
        if (!endpoint->transport->binds)
            watch(source);
        source->base.socket = zeromq->socket;
        if (zeromq_attach(zeromq, endpoint, source->base.address, sizeof source->base.address,
                          problem))
            return &source->base;
    }
    zeromq_close_source(&source->base);
    return NULL;
}

size_t zeromq_drain(Source *base, size_t most, const Receiver *receiver)
{
    ZeromqSource *source = (ZeromqSource *)base;
    size_t count = zeromq_receive(base->socket, most, &source->streak, receiver);
    source->was_heard |= count > 0;
    source->is_drained = count < most;
    return count;
}

static void read_link_events(ZeromqSource *source, double now)
{
    char address[1];
    for (uint16_t event = 0; zmq_recv(source->watcher, &event, sizeof event, ZMQ_DONTWAIT) >= 0;) {
        zmq_recv(source->watcher, address, sizeof address, 0);
        source->dropped_at = event == ZMQ_EVENT_DISCONNECTED ? now : NAN;
        source->dropped_established = source->is_established;
        source->is_established = event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
    }
}

void zeromq_tend(Source *base, double now, const Receiver *receiver)
{
    ZeromqSource *source = (ZeromqSource *)base;
    if (!source->watcher)
        return;
    read_link_events(source, now);
    if (source->was_heard)
        source->heard_at = now;
    source->was_heard = false;

    bool is_cut_off = now - source->dropped_at > RETRY_GRACE;
    bool is_silent = now - source->heard_at > SILENCE_BEFORE_RECONNECTING;
    /* Disconnecting would throw away whatever still waits to be read. */
    if (!(is_cut_off || is_silent) || !source->is_drained)
        return;
    if (is_cut_off && source->dropped_established)
        receiver_tell(receiver, TROUBLE_OVERSIZED,
                      "it is far over `max_message`, so the link was dropped and made again");
    source->dropped_at = source->heard_at = NAN;
    source->is_established = false;
    zmq_disconnect(base->socket, base->address);
    zmq_connect(base->socket, base->address);
}

void zeromq_close_source(Source *base)
{
    ZeromqSource *source = (ZeromqSource *)base;
    if (source->watcher) {
        zmq_socket_monitor(source->zeromq.socket, NULL, 0);
        zmq_close(source->watcher);
    }
    zeromq_close(&source->zeromq);
    free(source);
}
