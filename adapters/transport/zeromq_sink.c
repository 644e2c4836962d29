#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "zeromq.h"
#include "zeromq_sink.h"

/* An event sink keeps this many for a slow subscriber, and then drops that subscriber's alone. */
enum { EVENT_QUEUE = 20000, EVENT_LINGER_MS = 1000, LARGEST_SUBSCRIPTION = 4096 };

typedef struct {
    Sink base;
    Zeromq zeromq;
    bool is_lossless;
    char *topic;
    size_t subscriptions;
    int connection; /* a second handle on the subscriber's, or -1 */

} ZeromqSink;

Sink *zeromq_open_sink(const Endpoint *endpoint, const SinkOptions *options, Problem *problem)
{
    ZeromqSink *sink = allocate(1, sizeof *sink);
    sink->is_lossless = options->is_lossless;
    sink->connection = -1;
    sink->topic = options->topic ? string_copy(options->topic) : NULL;

    Zeromq *zeromq = &sink->zeromq;
    if (zeromq_create(zeromq, options->is_lossless ? ZMQ_XPUB : ZMQ_PUB, problem)) {
        zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &(int64_t){LARGEST_SUBSCRIPTION},
                       sizeof(int64_t));
        zeromq_set(zeromq, ZMQ_LINGER, options->is_lossless ? -1 : EVENT_LINGER_MS);
        if (options->is_lossless)
            zeromq_set(zeromq, ZMQ_XPUB_NODROP, 1);
        else
            zeromq_set(zeromq, ZMQ_SNDHWM, EVENT_QUEUE);
        if (zeromq_attach(zeromq, endpoint, sink->base.address, sizeof sink->base.address, problem))
            return &sink->base;
    }
    zeromq_close_sink(&sink->base);
    return NULL;
}

/* A publisher drops what nobody has subscribed to, so wait while nobody has. */
static bool await_subscriber(ZeromqSink *sink)
{
    zmq_msg_t note;
    zmq_msg_init(&note);
    while (zmq_msg_recv(&note, sink->zeromq.socket, sink->subscriptions > 0 ? ZMQ_DONTWAIT : 0) >
           0) {
        const char *bytes = zmq_msg_data(&note);
        if (!text_starts_with(text_of(sink->topic ? sink->topic : ""),
                              (Text){bytes + 1, zmq_msg_size(&note) - 1}))
            continue;
        if (bytes[0] == 1 && sink->connection < 0)
            sink->connection = fcntl(zmq_msg_get(&note, ZMQ_SRCFD), F_DUPFD_CLOEXEC, 0);
        if (bytes[0] == 1)
            sink->subscriptions++;
        else if (bytes[0] == 0 && sink->subscriptions > 0)
            sink->subscriptions--;
    }
    zmq_msg_close(&note);
    return sink->subscriptions > 0;
}

static bool send_frame(const ZeromqSink *sink, Text frame, int flags)
{
    while (zmq_send(sink->zeromq.socket, frame.data, frame.size, flags) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

bool zeromq_send(Sink *base, const Message *message, Purpose purpose, Problem *problem)
{
    (void)purpose;
    ZeromqSink *sink = (ZeromqSink *)base;
    bool is_sent = (!sink->is_lossless || sink->subscriptions > 0 || await_subscriber(sink)) &&
                   (!message->topic.data || send_frame(sink, message->topic, ZMQ_SNDMORE)) &&
                   send_frame(sink, message->payload, 0);
    return is_sent || FAIL(problem, "cannot send to %s: %s", base->address, zmq_strerror(errno));
}

/* A subscriber whose queue is full throws away what it has not read when an ipc:// peer hangs up.
 * So the connection stays open until everything has been taken. */
static void hang_up(int connection)
{
    enum { POLL_MS = 5 };
    int unread = 0;
    while (ioctl(connection, SIOCOUTQ, &unread) == 0 && unread > 0 &&
           poll(&(struct pollfd){connection, POLLRDHUP, 0}, 1, POLL_MS) <= 0)
        continue;
    close(connection);
}

void zeromq_close_sink(Sink *base)
{
    ZeromqSink *sink = (ZeromqSink *)base;
    zeromq_close(&sink->zeromq);
    if (sink->connection >= 0)
        hang_up(sink->connection);
    free(sink->topic);
    free(sink);
}
