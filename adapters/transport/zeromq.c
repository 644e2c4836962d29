#include "zeromq.h"

#include <errno.h>

bool link_create(Link *link, int type, Problem *problem)
{
    *link = (Link){.context = zmq_ctx_new()};
    link->socket = link->context ? zmq_socket(link->context, type) : NULL;
    if (!link->socket)
        return FAIL(problem, "cannot create a ZeroMQ socket: %s", zmq_strerror(errno));
    link_set(link, ZMQ_LINGER, 0);
    /* ZMTP heartbeats abort libzmq 4.3.4 when a queue is full, so TCP's probes find dead links. */
    link_set(link, ZMQ_TCP_KEEPALIVE, 1);
    link_set(link, ZMQ_TCP_KEEPALIVE_IDLE, 5);
    link_set(link, ZMQ_TCP_KEEPALIVE_INTVL, 2);
    link_set(link, ZMQ_TCP_KEEPALIVE_CNT, 3);
    return true;
}

void link_set(const Link *link, int option, int value)
{
    zmq_setsockopt(link->socket, option, &value, sizeof value);
}

bool link_attach(Link *link, const Endpoint *endpoint, char *address, size_t size, Problem *problem)
{
    if (!curve_secure(link->context, link->socket, &endpoint->curve, &link->doorman, problem))
        return false;
    link_set(link, ZMQ_IPV6, strchr(endpoint->address, '[') != NULL);
    if (!endpoint->transport->binds) {
        return zmq_connect(link->socket, endpoint->address) == 0 ||
               FAIL(problem, "cannot connect to %s: %s", endpoint->address, zmq_strerror(errno));
    }
    if (zmq_bind(link->socket, endpoint->address) != 0) {
        return FAIL(problem, "cannot bind %s: %s; %s", endpoint->address, zmq_strerror(errno),
                    errno == EADDRINUSE ? "one side binds and the other connects"
                                        : "give an address of this machine in numbers");
    }
    zmq_getsockopt(link->socket, ZMQ_LAST_ENDPOINT, address, &size);
    return true;
}

void link_close(Link *link)
{
    if (link->socket)
        zmq_close(link->socket);
    while (link->context && zmq_ctx_term(link->context) != 0 && errno == EINTR)
        continue;
    doorman_dismiss(link->doorman);
}

static Text text_in(zmq_msg_t *frame)
{
    return (Text){zmq_msg_data(frame), zmq_msg_size(frame)};
}

/* A message arrives whole, so only a signal can come between its frames. */
static size_t receive_rest(void *socket, zmq_msg_t *frame)
{
    size_t count = 0;
    for (bool has_more = true; has_more;) {
        if (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) >= 0) {
            count++;
            has_more = zmq_msg_more(frame);
        } else {
            has_more = errno == EINTR;
        }
    }
    return count;
}

size_t link_drain(void *socket, size_t most, size_t *streak, const Receiver *receiver)
{
    zmq_msg_t first, second;
    zmq_msg_init(&first);
    zmq_msg_init(&second);
    size_t count = 0;
    for (; count < most && zmq_msg_recv(&first, socket, ZMQ_DONTWAIT) >= 0; count++) {
        if (!zmq_msg_more(&first))
            receiver->message(receiver->context, &(Message){.payload = text_in(&first)});
        else if (receive_rest(socket, &second) == 1)
            receiver->message(receiver->context, &(Message){text_in(&first), text_in(&second)});
        else
            receiver_tell(receiver, TROUBLE_MALFORMED,
                          "it has more than two frames; send [topic][payload] or [payload]");
    }
    zmq_msg_close(&first);
    zmq_msg_close(&second);

    *streak += count;
    if (*streak >= RECEIVE_QUEUE / 2)
        receiver_tell(receiver, TROUBLE_BACKLOG, "");
    if (count < most)
        *streak = 0;
    return count;
}
