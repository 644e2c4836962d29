#include "zeromq.h"

#include <errno.h>

bool zeromq_create(Zeromq *zeromq, int type, Problem *problem)
{
    *zeromq = (Zeromq){.context = zmq_ctx_new()};
    zeromq->socket = zeromq->context ? zmq_socket(zeromq->context, type) : NULL;
    if (!zeromq->socket)
        return FAIL(problem, "cannot create a ZeroMQ socket: %s", zmq_strerror(errno));
    zeromq_set(zeromq, ZMQ_LINGER, 0);
    /* ZMTP heartbeats abort libzmq 4.3.4 when a queue is full, so TCP's probes find dead links. */
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE, 1);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_IDLE, 5);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_INTVL, 2);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_CNT, 3);
    return true;
}

void zeromq_set(const Zeromq *zeromq, int option, int value)
{
    zmq_setsockopt(zeromq->socket, option, &value, sizeof value);
}

bool zeromq_attach(Zeromq *zeromq, const Endpoint *endpoint, char *address, size_t size,
                   Problem *problem)
{
    if (!curve_secure(zeromq->context, zeromq->socket, &endpoint->curve, &zeromq->doorman, problem))
        return false;
    zeromq_set(zeromq, ZMQ_IPV6, strchr(endpoint->address, '[') != NULL);
    if (!endpoint->transport->binds) {
        return zmq_connect(zeromq->socket, endpoint->address) == 0 ||
               FAIL(problem, "cannot connect to %s: %s", endpoint->address, zmq_strerror(errno));
    }
    if (zmq_bind(zeromq->socket, endpoint->address) != 0) {
        return FAIL(problem, "cannot bind %s: %s; %s", endpoint->address, zmq_strerror(errno),
                    errno == EADDRINUSE ? "one side binds and the other connects"
                                        : "give an address of this machine in numbers");
    }
    zmq_getsockopt(zeromq->socket, ZMQ_LAST_ENDPOINT, address, &size);
    return true;
}

void zeromq_close(Zeromq *zeromq)
{
    if (zeromq->socket)
        zmq_close(zeromq->socket);
    while (zeromq->context && zmq_ctx_term(zeromq->context) != 0 && errno == EINTR)
        continue;
    doorman_dismiss(zeromq->doorman);
}

static Text text_in(zmq_msg_t *frame)
{
    return (Text){zmq_msg_data(frame), zmq_msg_size(frame)};
}

enum { MOST_FRAMES = 8 };

/* A message arrives whole, so only a signal can come between its frames. Counts all, and keeps
 * those that there is room for. */
static size_t receive_frames(void *socket, zmq_msg_t frames[MOST_FRAMES])
{
    size_t count = 0;
    for (bool has_more = true; has_more;) {
        zmq_msg_t *frame = &frames[count < MOST_FRAMES ? count : MOST_FRAMES - 1];
        if (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) >= 0) {
            count++;
            has_more = zmq_msg_more(frame);
        } else {
            has_more = count > 0 && errno == EINTR;
        }
    }
    return count;
}

static void deliver(zmq_msg_t *frames, size_t count, const Receiver *receiver)
{
    if (count > MOST_FRAMES) {
        receiver_tell(receiver, TROUBLE_MALFORMED,
                      "it has more than 8 frames; send [topic][payload] or [payload]");
        return;
    }
    Text texts[MOST_FRAMES];
    for (size_t k = 0; k < count; k++)
        texts[k] = text_in(&frames[k]);
    receiver->message(receiver->context,
                      count == 1 ? &(Message){.payload = texts[0]}
                                 : &(Message){texts[0], texts[1], texts + 2, count - 2});
}

size_t zeromq_receive(void *socket, size_t most, size_t *streak, const Receiver *receiver)
{
    zmq_msg_t frames[MOST_FRAMES];
    for (size_t k = 0; k < MOST_FRAMES; k++)
        zmq_msg_init(&frames[k]);
    size_t count = 0;
    for (size_t received = 0; count < most && (received = receive_frames(socket, frames)) > 0;
         count++)
        deliver(frames, received, receiver);
    for (size_t k = 0; k < MOST_FRAMES; k++)
        zmq_msg_close(&frames[k]);

    *streak += count;
    if (*streak >= RECEIVE_QUEUE / 2)
        receiver_tell(receiver, TROUBLE_BACKLOG, "");
    if (count < most)
        *streak = 0;
    return count;
}
