/* Reads the events by which libzmq reports on a socket's connections and handshakes. Unread events
 * eventually block libzmq's I/O thread, so a thread must read them for as long as the socket is
 * bound or connected. */
#ifndef SKORO_ZEROMQ_ZEROMQ_EVENTS_H
#define SKORO_ZEROMQ_ZEROMQ_EVENTS_H

#include "zeromq_socket.h"

enum { EVENT_NONE = 0, EVENT_STOP = -1 };

typedef struct {
    int kind;       /* EVENT_NONE, EVENT_STOP or a ZMQ_EVENT_ constant */
    uint32_t value; /* for a failed handshake, libzmq's code of the cause */
} ZeromqEvent;

/* Returns the socket on which the events arrive, or null on failure. */
void *zeromq_events_open(const ZeromqSocket *zeromq, Problem *problem);
void zeromq_events_close(const ZeromqSocket *zeromq, void *events);

/* Waits for an event. Its kind is EVENT_NONE after the timeout, and EVENT_STOP if the descriptor
 * `stop` is readable. */
ZeromqEvent zeromq_event_next(void *events, int stop, double seconds);

/* If the event is a failed handshake, sets `cause` and returns true. */
bool zeromq_event_explain(ZeromqEvent event, Problem *cause);

/* The cause of a handshake that failed without such an event. */
extern const char ZEROMQ_CLOSED_IN_HANDSHAKE[];

#endif
