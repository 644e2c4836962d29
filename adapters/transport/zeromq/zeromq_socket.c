#include "zeromq_socket.h"

#include <errno.h>

bool zeromq_create(ZeromqSocket *zeromq, int type, Problem *problem)
{
    *zeromq = (ZeromqSocket){.context = zmq_ctx_new()};
    pthread_mutex_init(&zeromq->lock, NULL);
    zeromq->socket = zeromq->context ? zmq_socket(zeromq->context, type) : NULL;
    if (!zeromq->socket)
        return FAIL(problem, "cannot create a ZeroMQ socket: %s", zmq_strerror(errno));
    zmq_getsockopt(zeromq->socket, ZMQ_FD, &zeromq->descriptor, &(size_t){sizeof(int)});
    zeromq_set(zeromq, ZMQ_LINGER, 0);
    /* ZMTP heartbeats abort libzmq 4.3.4 when a queue is full, so TCP's probes find dead links. */
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE, 1);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_IDLE, 5);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_INTVL, 2);
    zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_CNT, 3);
    return true;
}

void zeromq_set(const ZeromqSocket *zeromq, int option, int value)
{
    zmq_setsockopt(zeromq->socket, option, &value, sizeof value);
}

void zeromq_close(ZeromqSocket *zeromq)
{
    if (zeromq->socket)
        zmq_close(zeromq->socket);
    while (zeromq->context && zmq_ctx_term(zeromq->context) != 0 && errno == EINTR)
        continue;
    pthread_mutex_destroy(&zeromq->lock);
}

static Text text_in(zmq_msg_t *frame)
{
    return (Text){zmq_msg_data(frame), zmq_msg_size(frame)};
}

enum { MAX_FRAMES = 64 };

typedef struct {
    zmq_msg_t items[MAX_FRAMES];
    size_t initialised; /* frames, from the first on */
} Frames;

/* Receives one message, and returns its number of frames, or 0 if none is waiting. Frames beyond
 * MAX_FRAMES are counted but not kept. A message arrives whole, so only a signal can interrupt
 * it. */
static size_t receive_frames(void *socket, Frames *frames)
{
    size_t count = 0;
    for (bool has_more = true; has_more;) {
        size_t index = count < MAX_FRAMES ? count : MAX_FRAMES - 1;
        if (index == frames->initialised)
            zmq_msg_init(&frames->items[frames->initialised++]);
        if (zmq_msg_recv(&frames->items[index], socket, ZMQ_DONTWAIT) >= 0) {
            count++;
            has_more = zmq_msg_more(&frames->items[index]);
        } else {
            has_more = errno == EINTR;
        }
    }
    return count;
}

static void deliver(zmq_msg_t *frames, size_t count, const Receiver *receiver)
{
    if (count > MAX_FRAMES) {
        receiver_report_error(receiver, RECEIVE_MALFORMED,
                              "it has more than 64 frames; send [topic][payload] or [payload]");
        return;
    }
    Text texts[MAX_FRAMES];
    for (size_t k = 0; k < count; k++)
        texts[k] = text_in(&frames[k]);
    receiver->message(receiver->context,
                      count == 1 ? &(Message){.payload = texts[0]}
                                 : &(Message){texts[0], texts[1], texts + 2, count - 2, NULL});
}

size_t zeromq_receive(ZeromqSocket *zeromq, size_t max_count, const Receiver *receiver)
{
    Frames frames;
    frames.initialised = 0;
    size_t count = 0;
    pthread_mutex_lock(&zeromq->lock);
    for (size_t received = 0;
         count < max_count && (received = receive_frames(zeromq->socket, &frames)) > 0; count++)
        deliver(frames.items, received, receiver);
    pthread_mutex_unlock(&zeromq->lock);
    for (size_t k = 0; k < frames.initialised; k++)
        zmq_msg_close(&frames.items[k]);

    if (count > 0)
        zeromq->was_received = true;
    zeromq->backlog += count;
    if (zeromq->backlog >= MAX_RECEIVE_QUEUE / 2)
        receiver_report_error(receiver, RECEIVE_BACKLOG, "");
    if (count < max_count)
        zeromq->backlog = 0;
    return count;
}
