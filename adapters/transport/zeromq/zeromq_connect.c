#include "zeromq_connect.h"

#include <errno.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/os/clock.h"
#include "adapters/transport/dialer.h"
#include "zeromq_events.h"

#define TCP_SCHEME "tcp://"

/* libzmq's own reconnection must be on, or a disconnection drops the messages that were received
 * and not yet read. The dialer always acts first, except for a sender that lingers after its dialer
 * has stopped. */
enum { SENDER_RETRY_MS = 1000, RECEIVER_RETRY_MS = 1 << 29 };

/* After a disconnection libzmq reports a retry within this many seconds, unless it has refused a
 * frame. */
static const double RETRY_GRACE = 0.1;

static const double TICK = 0.25, DRAIN_TICK = 0.01, MIN_SILENCE = 10, MAX_SILENCE = 300;

struct Connector {
    ZeromqSocket *zeromq;
    void *events;
    Link *link;
    Dialer *dialer;
    char *address_prefix; /* what comes before HOST:PORT, or a whole ipc:// address */
    bool receives;
    /* After `max_silence` seconds without a message the socket reconnects. That limit starts at
     * `min_silence`, which is infinite for a sender. */
    double min_silence, max_silence;
    atomic_bool had_bad_frame;
};

static AttemptResult await_handshake(const Connector *connector, Attempt *attempt, bool *is_up)
{
    bool is_accepted = false;
    for (double deadline = clock_now() + ACCEPT_SECONDS; clock_now() < deadline;) {
        ZeromqEvent event =
            zeromq_event_next(connector->events, attempt->stop, deadline - clock_now());
        *is_up = event.kind == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
        if (zeromq_event_explain(event, &attempt->cause))
            return ATTEMPT_REFUSED;
        if (*is_up || event.kind == EVENT_STOP)
            return ATTEMPT_RECONNECT;
        if (event.kind == ZMQ_EVENT_CONNECT_RETRIED)
            return ATTEMPT_UNREACHABLE;
        if (event.kind == ZMQ_EVENT_DISCONNECTED) {
            problem_set(&attempt->cause, "%s", ZEROMQ_CLOSED_IN_HANDSHAKE);
            return ATTEMPT_CLOSED;
        }
        if (event.kind == ZMQ_EVENT_CONNECTED) {
            is_accepted = true;
            deadline = clock_now() + HANDSHAKE_SECONDS;
        }
    }
    return is_accepted ? attempt_not_answered(attempt) : attempt_not_accepted(attempt);
}

static bool has_unread(const Connector *connector)
{
    int state = 0;
    pthread_mutex_lock(&connector->zeromq->lock);
    zmq_getsockopt(connector->zeromq->socket, ZMQ_EVENTS, &state, &(size_t){sizeof state});
    pthread_mutex_unlock(&connector->zeromq->lock);
    return connector->receives && (state & ZMQ_POLLIN);
}

static AttemptResult explain_loss(Connector *connector, Attempt *attempt)
{
    bool is_bad_frame =
        zeromq_event_next(connector->events, attempt->stop, RETRY_GRACE).kind == EVENT_NONE;
    problem_set(&attempt->cause, is_bad_frame
                                     ? "the peer sent a frame that is too large, or damaged"
                                     : "the connection was closed");
    /* Disconnecting would discard the messages that have not been read. */
    while (has_unread(connector) &&
           zeromq_event_next(connector->events, attempt->stop, DRAIN_TICK).kind != EVENT_STOP)
        continue;
    if (is_bad_frame)
        connector->had_bad_frame = true;
    return ATTEMPT_LOST;
}

/* A stalled proxy looks just like a sender that has paused, so a long silence ends the connection.
 * Reconnecting loses what is sent at that instant, so the limit doubles while the silence lasts. */
static AttemptResult stay_connected(Connector *connector, Attempt *attempt)
{
    /* Counting ticks, and not seconds, leaves out any time in which this process was stopped. */
    for (size_t ticks = 0;
         (double)ticks * TICK <= connector->max_silence || has_unread(connector);) {
        int kind = zeromq_event_next(connector->events, attempt->stop, TICK).kind;
        if (kind == ZMQ_EVENT_DISCONNECTED)
            return explain_loss(connector, attempt);
        if (kind == EVENT_STOP)
            return ATTEMPT_LOST;
        bool was_received = atomic_exchange(&connector->zeromq->was_received, false);
        connector->max_silence = was_received ? connector->min_silence : connector->max_silence;
        ticks = was_received ? 0 : ticks + 1;
    }
    if (connector->max_silence == connector->min_silence)
        link_log(connector->link, "has been silent for %s, and reconnects in case it has stalled",
                 duration_text(connector->max_silence).text);
    connector->max_silence =
        fmin(2 * connector->max_silence, fmax(MAX_SILENCE, 2 * connector->min_silence));
    return ATTEMPT_RECONNECT;
}

static bool attach(const Connector *connector, const char *address, Attempt *attempt)
{
    while (zeromq_event_next(connector->events, attempt->stop, 0).kind > 0)
        continue;
    ZeromqSocket *zeromq = connector->zeromq;
    pthread_mutex_lock(&zeromq->lock);
    zeromq_set(zeromq, ZMQ_IPV6, strchr(address, '[') != NULL);
    bool is_attached = zmq_connect(zeromq->socket, address) == 0 ||
                       FAIL(&attempt->cause, "%s", zmq_strerror(errno));
    pthread_mutex_unlock(&zeromq->lock);
    /* The socket's descriptor does not signal for the new connection until ZMQ_EVENTS is read. */
    has_unread(connector);
    return is_attached;
}

static AttemptResult run_attempt(void *owner, Attempt *attempt)
{
    Connector *connector = owner;
    bool is_local = attempt->address->storage.ss_family == AF_UNIX, is_up = false;
    char *address = string_print("%s%s", connector->address_prefix,
                                 is_local ? "" : socket_address_text(attempt->address).text);
    AttemptResult result = attach(connector, address, attempt)
                               ? await_handshake(connector, attempt, &is_up)
                               : ATTEMPT_UNREACHABLE;
    if (is_up) {
        link_change(connector->link, LINK_UP, "");
        result = stay_connected(connector, attempt);
    }
    if (zeromq_event_next(connector->events, attempt->stop, 0).kind != EVENT_STOP) {
        pthread_mutex_lock(&connector->zeromq->lock);
        zmq_disconnect(connector->zeromq->socket, address);
        pthread_mutex_unlock(&connector->zeromq->lock);
    }
    free(address);
    return result;
}

/* Returns the peer's part of the address. A TCP address may begin with a source address, as in
 * tcp://SOURCE:PORT;HOST:PORT. */
static const char *peer_in(const char *address)
{
    if (!text_starts_with(text_of(address), text_of(TCP_SCHEME)))
        return address;
    return strchr(address, ';') ? strchr(address, ';') + 1 : address + strlen(TCP_SCHEME);
}

static bool can_be_dialed(const char *address, const char *peer, Problem *problem)
{
    if (peer != address)
        return (is_host_port(peer) && peer[0] != '*') ||
               FAIL(problem, "cannot connect to %s: give the peer's host and port", address);
    Addresses local;
    return addresses_resolve(address, &local, problem) ||
           FAIL(problem, "cannot connect to %s: %s", address, problem->text);
}

Connector *connector_start(ZeromqSocket *zeromq, void *events, const char *address,
                           const SourceOptions *options, Link *link, Problem *problem)
{
    const char *peer = peer_in(address);
    if (!can_be_dialed(address, peer, problem))
        return NULL;
    Text address_prefix = {address, peer == address ? strlen(address) : (size_t)(peer - address)};
    double max_silence = options ? fmax(MIN_SILENCE, options->normal_silence) : INFINITY;
    Connector *connector = allocate(1, sizeof *connector);
    *connector = (Connector){zeromq,
                             events,
                             link,
                             .address_prefix = text_copy(address_prefix),
                             .receives = options != NULL,
                             .min_silence = max_silence,
                             .max_silence = max_silence};
    zeromq_set(zeromq, ZMQ_RECONNECT_IVL, options ? RECEIVER_RETRY_MS : SENDER_RETRY_MS);
    connector->dialer = dialer_start(link, peer, run_attempt, connector, problem);
    if (connector->dialer)
        return connector;
    connector_stop(connector);
    return NULL;
}

void connector_stop(Connector *connector)
{
    if (!connector)
        return;
    dialer_stop(connector->dialer);
    free(connector->address_prefix);
    free(connector);
}

bool connector_had_bad_frame(Connector *connector)
{
    return connector->had_bad_frame && atomic_exchange(&connector->had_bad_frame, false);
}
