#include "zeromq_source.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"
#include "zeromq_link.h"

/* Up to this many times `max_message`, a frame is received and then refused, which keeps the link.
 * Beyond, libzmq refuses it unread and drops the link. */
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

Source *zeromq_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                           Problem *problem)
{
    ZeromqSource *source = allocate(1, sizeof *source);
    ZeromqSocket *zeromq = &source->connection.zeromq;
    if (zeromq_create(zeromq, ZMQ_SUB, problem)) {
        int64_t hard_limit = HARD_LIMIT_FACTOR * (int64_t)options->max_message + 1024;
        zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &hard_limit, sizeof hard_limit);
        zeromq_set(zeromq, ZMQ_RCVHWM, MAX_RECEIVE_QUEUE);
        zeromq_set(zeromq, ZMQ_SNDHWM, 0); /* subscriptions go this way, and none may be dropped */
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

size_t zeromq_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    ZeromqConnection *connection = &((ZeromqSource *)base)->connection;
    if (connection->connector && connector_had_bad_frame(connection->connector))
        receiver_report_error(
            receiver, RECEIVE_OVERSIZED,
            "it is far over `max_message`, so the link was dropped and made again");
    return zeromq_receive(&connection->zeromq, max_count, receiver);
}

void zeromq_close_source(Source *base)
{
    zeromq_connection_close(&((ZeromqSource *)base)->connection, 0);
    free(base);
}
