#include "zeromq_events.h"

#include <errno.h>
#include <math.h>

#include "adapters/base/memory.h"

static const char EVENTS_ADDRESS[] = "inproc://events";

const char ZEROMQ_CLOSED_IN_HANDSHAKE[] =
    "the connection was closed during the handshake; check that the peer runs, that one side "
    "publishes and the other subscribes, and that their CURVE keys agree";

void *zeromq_events_open(const ZeromqSocket *zeromq, Problem *problem)
{
    int wanted = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_CONNECT_RETRIED |
                 ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
                 ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;
    void *events = zmq_socket(zeromq->context, ZMQ_PAIR);
    if (events && zmq_socket_monitor(zeromq->socket, EVENTS_ADDRESS, wanted) == 0 &&
        zmq_connect(events, EVENTS_ADDRESS) == 0)
        return events;
    problem_set(problem, "cannot watch a ZeroMQ socket: %s", zmq_strerror(errno));
    zeromq_events_close(zeromq, events);
    return NULL;
}

void zeromq_events_close(const ZeromqSocket *zeromq, void *events)
{
    if (!events)
        return;
    zmq_socket_monitor(zeromq->socket, NULL, 0);
    zmq_close(events);
}

static int receive(void *events, void *bytes, size_t size)
{
    int received = 0;
    while ((received = zmq_recv(events, bytes, size, 0)) < 0 && errno == EINTR)
        continue;
    return received;
}

ZeromqEvent zeromq_event_next(void *events, int stop, double seconds)
{
    zmq_pollitem_t items[] = {{events, 0, ZMQ_POLLIN, 0}, {NULL, stop, ZMQ_POLLIN, 0}};
    if (zmq_poll(items, 2, lrint(ceil(1000 * fmax(0, seconds)))) <= 0)
        return (ZeromqEvent){EVENT_NONE, 0};
    if (items[1].revents != 0)
        return (ZeromqEvent){EVENT_STOP, 0};
    uint16_t kind = EVENT_NONE;
    uint32_t value = 0;
    char bytes[sizeof kind + sizeof value], address[1];
    if (receive(events, bytes, sizeof bytes) == sizeof bytes) {
        memcpy(&kind, bytes, sizeof kind);
        memcpy(&value, bytes + sizeof kind, sizeof value);
    }
    receive(events, address, sizeof address);
    return (ZeromqEvent){kind, value};
}

#define PROTOCOL_ERROR(name, meaning)                                                              \
    {                                                                                              \
        ZMQ_PROTOCOL_ERROR_##name, #name, meaning                                                  \
    }

static const struct {
    uint32_t value;
    const char *name, *meaning;
} PROTOCOL_ERRORS[] = {
    PROTOCOL_ERROR(ZMTP_MECHANISM_MISMATCH, "only one side uses CURVE; turn it on or off on both"),
    PROTOCOL_ERROR(ZMTP_CRYPTOGRAPHIC,
                   "the client has the wrong key for the server; give it the server's public key"),
    PROTOCOL_ERROR(ZMTP_KEY_EXCHANGE, "the client's keys do not match; generate them again"),
    PROTOCOL_ERROR(ZMTP_UNEXPECTED_COMMAND,
                   "with CURVE, one side must be the server and the other the client"),
    PROTOCOL_ERROR(ZMTP_INVALID_METADATA, "one side must publish and the other subscribe"),
};

bool zeromq_event_explain(ZeromqEvent event, Problem *cause)
{
    if (event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
        problem_set(cause,
                    "the handshake failed (HANDSHAKE_FAILED_AUTH, status %u): the server must list "
                    "the client's public key",
                    event.value);
        return true;
    }
    if (event.kind != ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL)
        return false;
    problem_set(cause,
                "the handshake failed (HANDSHAKE_FAILED_PROTOCOL, code %#x): check that the peer "
                "speaks ZeroMQ",
                event.value);
    for (size_t k = 0; k < COUNT_OF(PROTOCOL_ERRORS); k++) {
        if (PROTOCOL_ERRORS[k].value == event.value)
            problem_set(cause, "the handshake failed (%s): %s", PROTOCOL_ERRORS[k].name,
                        PROTOCOL_ERRORS[k].meaning);
    }
    return true;
}
