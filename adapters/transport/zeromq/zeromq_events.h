/* What libzmq tells of a socket's connections. Events that nobody reads block its I/O thread in the
 * end, so a thread must be given to them for as long as the socket is attached. */
#ifndef SKORO_ZEROMQ_ZEROMQ_EVENTS_H
#define SKORO_ZEROMQ_ZEROMQ_EVENTS_H

#include "zeromq_socket.h"

enum { EVENT_NONE = 0, EVENT_STOP = -1 };

typedef struct {
    int kind; /* one of the above, or a ZMQ_EVENT_ */
    uint32_t value;
} ZeromqEvent;

/* The socket on which the events come; null on failure. */
void *zeromq_events_open(const ZeromqSocket *zeromq, Problem *problem);
void zeromq_events_close(const ZeromqSocket *zeromq, void *events);

/* Waits for one, or until the descriptor `stop` can be read. */
ZeromqEvent zeromq_event_next(void *events, int stop, double seconds);

/* False, and no text, unless the event says why a handshake failed. */
bool zeromq_event_explain(ZeromqEvent event, Problem *cause);

/* For a handshake that failed with no such event. */
extern const char ZEROMQ_CLOSED_IN_HANDSHAKE[];

#endif
