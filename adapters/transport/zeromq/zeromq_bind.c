#include "zeromq_bind.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/transport/address.h"
#include "zeromq_events.h"

/* libzmq deletes whatever is at the path, even a live socket or a user's file. */
static bool is_path_free(const char *address, Problem *problem)
{
    const char *path = address + strlen(IPC_SCHEME);
    struct stat status;
    Addresses local;
    if (!addresses_resolve(address, &local, problem))
        return false;
    if (stat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return FAIL(problem, "there is a file with that path; choose another");
    /* A datagram socket cannot connect to a stream socket, but its error shows whether anyone is
     * listening, and the listener sees no connection. */
    int probe = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    int error = connect(probe, socket_address_raw(local.items), local.items->size) == 0 ? 0 : errno;
    close(probe);
    return error == ECONNREFUSED ||
           (error == 0 || error == EPROTOTYPE
                ? FAIL(problem, "%s; one side binds and the other connects", strerror(EADDRINUSE))
                : FAIL(problem, "%s; remove the socket if it is not in use", strerror(error)));
}

bool zeromq_bind(const ZeromqSocket *zeromq, const char *address, Problem *problem)
{
    bool is_local = text_starts_with(text_of(address), text_of(IPC_SCHEME));
    if (is_local && !is_path_free(address, problem))
        return FAIL(problem, "cannot bind %s: %s", address, problem->text);
    zeromq_set(zeromq, ZMQ_IPV6, strchr(address, '[') != NULL);
    return zmq_bind(zeromq->socket, address) == 0 ||
           FAIL(problem, "cannot bind %s: %s; %s", address, zmq_strerror(errno),
                errno == EADDRINUSE ? "one side binds and the other connects"
                : is_local          ? "give a path in a directory that this process may write in"
                                    : "give an address of this machine in numbers");
}

struct PeerTracker {
    void *events;
    Link *link;
    bool needs_peer;
    int stop;
    pthread_t thread;
    size_t connections, peers; /* a peer is a connection that has finished its handshake */
    bool is_explained;         /* the next disconnection is a refusal that was already reported */
};

static void report_refusal(const PeerTracker *tracker, const char *cause)
{
    if (tracker->needs_peer && tracker->peers == 0)
        link_change(tracker->link, LINK_REFUSED, cause);
    else
        link_log(tracker->link, "rejected a peer: %s", cause);
}

/* libzmq's events do not say which connection closed. It is assumed to be one that is still in its
 * handshake, if there is any. The count of peers is then right once all handshakes have ended. */
static void handle_disconnect(PeerTracker *tracker)
{
    bool was_peer = tracker->connections-- == tracker->peers;
    tracker->peers -= was_peer;
    if (was_peer && tracker->peers == 0 && tracker->needs_peer)
        link_change(tracker->link, LINK_DOWN, "its last peer has gone");
    if (!was_peer && !tracker->is_explained)
        report_refusal(tracker, ZEROMQ_CLOSED_IN_HANDSHAKE);
    tracker->is_explained = false;
}

static void *track_peers(void *argument)
{
    enum { MAX_WAIT_SECONDS = 3600 };
    PeerTracker *tracker = argument;
    for (;;) {
        ZeromqEvent event = zeromq_event_next(tracker->events, tracker->stop, MAX_WAIT_SECONDS);
        Problem cause;
        if (event.kind == EVENT_STOP)
            return NULL;
        if (event.kind == ZMQ_EVENT_ACCEPTED) {
            tracker->connections++;
        } else if (event.kind == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
            tracker->peers += tracker->peers < tracker->connections;
            link_change(tracker->link, LINK_UP, "");
        } else if (event.kind == ZMQ_EVENT_DISCONNECTED && tracker->connections > 0) {
            handle_disconnect(tracker);
        } else if (zeromq_event_explain(event, &cause)) {
            tracker->is_explained = true;
            report_refusal(tracker, cause.text);
        }
    }
}

PeerTracker *peer_tracker_start(void *events, Link *link, bool needs_peer, Problem *problem)
{
    PeerTracker *tracker = allocate(1, sizeof *tracker);
    *tracker = (PeerTracker){events, link, needs_peer, .stop = eventfd(0, EFD_CLOEXEC)};
    if (!needs_peer)
        link_change(link, LINK_UP, "");
    int error =
        tracker->stop < 0 ? errno : pthread_create(&tracker->thread, NULL, track_peers, tracker);
    if (error == 0)
        return tracker;
    problem_set(problem, "cannot start a thread to watch a socket: %s", strerror(error));
    if (tracker->stop >= 0)
        close(tracker->stop);
    free(tracker);
    return NULL;
}

void peer_tracker_stop(PeerTracker *tracker)
{
    if (!tracker)
        return;
    eventfd_write(tracker->stop, 1);
    pthread_join(tracker->thread, NULL);
    close(tracker->stop);
    free(tracker);
}
