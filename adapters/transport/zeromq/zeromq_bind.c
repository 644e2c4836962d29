#include "zeromq_bind.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/transport/address.h"
#include "zeromq_events.h"

/* libzmq deletes whatever has the path, be it a live socket or a user's file. */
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
    /* Being of the wrong type, this tells a live socket from a dead one without connecting. */
    int probe = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    int error = connect(probe, socket_address_raw(local.items), local.items->size) == 0 ? 0 : errno;
    close(probe);
    return error == ECONNREFUSED ||
           (error == 0 || error == EPROTOTYPE
                ? FAIL(problem, "%s; one side binds and the other connects", strerror(EADDRINUSE))
                : FAIL(problem, "%s; remove the socket if it is not in use", strerror(error)));
}

bool zeromq_bind(const Zeromq *zeromq, const char *address, Problem *problem)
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

struct Greeter {
    void *events;
    Link *link;
    bool needs_peer;
    int stop;
    pthread_t thread;
    size_t connections, peers; /* the second have finished their handshake */
    bool is_explained;         /* the next disconnection is a refusal that has been told */
};

static void tell_refusal(const Greeter *greeter, const char *cause)
{
    if (greeter->needs_peer && greeter->peers == 0)
        link_change(greeter->link, LINK_REFUSED, cause);
    else
        link_remark(greeter->link, "did not take a peer: %s", cause);
}

/* No event says which connection has finished its handshake. One that closes is taken to be one
 * that has not, while there is any, so the count is right once all handshakes have ended. */
static void part(Greeter *greeter)
{
    bool was_peer = greeter->connections-- == greeter->peers;
    greeter->peers -= was_peer;
    if (was_peer && greeter->peers == 0 && greeter->needs_peer)
        link_change(greeter->link, LINK_DOWN, "its last peer has gone");
    if (!was_peer && !greeter->is_explained)
        tell_refusal(greeter, ZEROMQ_HUNG_UP);
    greeter->is_explained = false;
}

static void *greet(void *argument)
{
    enum { NAP_SECONDS = 3600 };
    Greeter *greeter = argument;
    for (;;) {
        ZeromqEvent event = zeromq_event_next(greeter->events, greeter->stop, NAP_SECONDS);
        Problem cause;
        if (event.kind == EVENT_STOP)
            return NULL;
        if (event.kind == ZMQ_EVENT_ACCEPTED) {
            greeter->connections++;
        } else if (event.kind == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
            greeter->peers += greeter->peers < greeter->connections;
            link_change(greeter->link, LINK_UP, "");
        } else if (event.kind == ZMQ_EVENT_DISCONNECTED && greeter->connections > 0) {
            part(greeter);
        } else if (zeromq_event_explain(event, &cause)) {
            greeter->is_explained = true;
            tell_refusal(greeter, cause.text);
        }
    }
}

Greeter *greeter_start(void *events, Link *link, bool needs_peer, Problem *problem)
{
    Greeter *greeter = allocate(1, sizeof *greeter);
    *greeter = (Greeter){events, link, needs_peer, .stop = eventfd(0, EFD_CLOEXEC)};
    if (!needs_peer)
        link_change(link, LINK_UP, "");
    int error = greeter->stop < 0 ? errno : pthread_create(&greeter->thread, NULL, greet, greeter);
    if (error == 0)
        return greeter;
    problem_set(problem, "cannot start a thread to watch a socket: %s", strerror(error));
    if (greeter->stop >= 0)
        close(greeter->stop);
    free(greeter);
    return NULL;
}

void greeter_stop(Greeter *greeter)
{
    if (!greeter)
        return;
    eventfd_write(greeter->stop, 1);
    pthread_join(greeter->thread, NULL);
    close(greeter->stop);
    free(greeter);
}
