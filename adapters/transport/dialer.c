#include "dialer.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/base/text.h"
#include "adapters/os/clock.h"

enum { PROBE_MS = 500 };

static const double FIRST_PAUSE = 0.1, LOOKUP_INTERVAL = 2, STABLE_SECONDS = 2;

/* The link's state after each result, and the limit of the backoff in seconds. What a publisher
 * sends before the link is up is lost, so a peer or tunnel that has yet to start is retried often.
 * A peer that has refused the connection is retried less often. */
static const struct {
    LinkState state;
    double max_pause;
} AFTER_RESULT[] = {
    [ATTEMPT_UNREACHABLE] = {LINK_DOWN, 0.2}, [ATTEMPT_NO_ANSWER] = {LINK_DOWN, 0.5},
    [ATTEMPT_CLOSED] = {LINK_REFUSED, 0.5},   [ATTEMPT_REFUSED] = {LINK_REFUSED, 2},
    [ATTEMPT_LOST] = {LINK_DOWN, 2},          [ATTEMPT_RECONNECT] = {LINK_UP, 0},
};

/* A name lookup cannot be interrupted. So dialer_stop abandons a thread that hangs in one, and that
 * thread frees the dialer when the lookup returns. */
typedef enum { THREAD_DIALING, THREAD_LOOKING_UP, THREAD_ABANDONED } ThreadState;

struct Dialer {
    Link *link;
    Names peers;
    DialHandler *handler;
    void *owner;
    int stop;
    pthread_t thread;
    _Atomic ThreadState thread_state;
    size_t current; /* index in `peers` */
    Addresses addresses;
    double looked_up_at;
    Problem lookup_failure;
};

AttemptResult attempt_not_accepted(Attempt *attempt)
{
    problem_set(&attempt->cause, "nothing accepts the connection within %d s", ACCEPT_SECONDS);
    return ATTEMPT_UNREACHABLE;
}

AttemptResult attempt_not_answered(Attempt *attempt)
{
    problem_set(&attempt->cause, "the peer accepts the connection, and does not answer within %d s",
                HANDSHAKE_SECONDS);
    return ATTEMPT_NO_ANSWER;
}

static bool is_stopped_within(const Dialer *dialer, double seconds)
{
    return poll(&(struct pollfd){dialer->stop, POLLIN, 0}, 1, (int)lrint(1000 * seconds)) == 1;
}

static bool change_state(Dialer *dialer, ThreadState from, ThreadState to)
{
    return atomic_compare_exchange_strong(&dialer->thread_state, &from, to);
}

/* Refreshes the addresses if that is due. While the name service fails, its last answer is still
 * the best guess. Returns false if the thread was abandoned during the lookup. */
static bool look_up(Dialer *dialer)
{
    if (clock_now() - dialer->looked_up_at < LOOKUP_INTERVAL)
        return true;
    Addresses found;
    dialer->thread_state = THREAD_LOOKING_UP;
    if (addresses_resolve(dialer->peers.items[dialer->current], &found, &dialer->lookup_failure))
        dialer->addresses = found;
    dialer->looked_up_at = clock_now();
    return change_state(dialer, THREAD_LOOKING_UP, THREAD_DIALING);
}

/* Returns the errno of a plain connection to the address, or 0. Neither libzmq, nor libmosquitto
 * with TLS, reports why a connection failed. */
static int probe(const SocketAddress *address)
{
    int descriptor =
        socket(address->storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0)
        return errno;
    int error = connect(descriptor, socket_address_raw(address), address->size) == 0 ? 0 : errno;
    if (error == EINPROGRESS) {
        error = ETIMEDOUT;
        if (poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, PROBE_MS) == 1)
            getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    }
    close(descriptor);
    return error;
}

static AttemptResult try_address(Dialer *dialer, const SocketAddress *address, Problem *cause)
{
    Attempt attempt = {
        address, dialer->stop, {""}, dialer->peers.items[dialer->current], &dialer->peers};
    AttemptResult result = dialer->handler(dialer->owner, &attempt);
    *cause = attempt.cause;
    if (result == ATTEMPT_UNREACHABLE && cause->text[0] == '\0') {
        int error = probe(address);
        /* If the probe succeeds, the peer started listening just after the attempt. */
        problem_set(cause, "%s", strerror(error != 0 ? error : ECONNREFUSED));
    }
    return result;
}

/* Tries each address until one completes a handshake, and returns the most informative result. */
static AttemptResult try_addresses(Dialer *dialer, Problem *cause)
{
    *cause = dialer->lookup_failure;
    AttemptResult best = ATTEMPT_UNREACHABLE;
    const Addresses *addresses = &dialer->addresses;
    for (size_t k = 0; k < addresses->count && best < ATTEMPT_LOST && !is_stopped_within(dialer, 0);
         k++) {
        Problem address_cause;
        AttemptResult result = try_address(dialer, &addresses->items[k], &address_cause);
        if (addresses->count > 1 || dialer->peers.count > 1)
            problem_set(&address_cause, "%s (at %s)", address_cause.text,
                        socket_address_text(&addresses->items[k]).text);
        if (k == 0 || result > best)
            *cause = address_cause;
        else if (result == best)
            problem_set(cause, "%s; %s", cause->text, address_cause.text);
        best = result > best ? result : best;
    }
    return best;
}

static void dialer_free(Dialer *dialer)
{
    if (dialer->stop >= 0)
        close(dialer->stop);
    names_free(&dialer->peers);
    free(dialer);
}

static void select_next_peer(Dialer *dialer)
{
    if (dialer->peers.count <= 1)
        return;
    dialer->current = (dialer->current + 1) % dialer->peers.count;
    dialer->addresses.count = 0;
    dialer->looked_up_at = -INFINITY;
}

static void *run_dialer(void *argument)
{
    Dialer *dialer = argument;
    /* A wait that a signal interrupts would be mistaken for a timeout. */
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    double pause = 0;
    for (AttemptResult last = ATTEMPT_RECONNECT; !is_stopped_within(dialer, pause);) {
        if (!look_up(dialer)) {
            dialer_free(dialer);
            break;
        }
        Problem cause;
        double began = clock_now();
        AttemptResult result = try_addresses(dialer, &cause);
        if (result != ATTEMPT_RECONNECT && !is_stopped_within(dialer, 0))
            link_change(dialer->link, AFTER_RESULT[result].state, cause.text);
        bool resets_backoff = (result >= ATTEMPT_LOST) != (last >= ATTEMPT_LOST) ||
                              (result == ATTEMPT_LOST && clock_now() - began > STABLE_SECONDS);
        pause = fmin(resets_backoff ? FIRST_PAUSE : fmax(FIRST_PAUSE, 2 * pause),
                     AFTER_RESULT[result].max_pause);
        last = result;
        select_next_peer(dialer);
    }
    return NULL;
}

Dialer *dialer_start(Link *link, const char *peer, DialHandler *handler, void *owner,
                     Problem *problem)
{
    return dialer_start_among(link, &(Names){(char *[]){(char *)peer}, 1, NULL}, handler, owner,
                              problem);
}

Dialer *dialer_start_among(Link *link, const Names *peers, DialHandler *handler, void *owner,
                           Problem *problem)
{
    Dialer *dialer = allocate(1, sizeof *dialer);
    *dialer =
        (Dialer){link, {0}, handler, owner, eventfd(0, EFD_CLOEXEC), .looked_up_at = -INFINITY};
    for (size_t k = 0; k < peers->count; k++)
        names_add(&dialer->peers, text_of(peers->items[k]));
    int error =
        dialer->stop < 0 ? errno : pthread_create(&dialer->thread, NULL, run_dialer, dialer);
    if (error == 0)
        return dialer;
    problem_set(problem, "cannot start a thread to connect to %s: %s", peers->items[0],
                strerror(error));
    dialer_free(dialer);
    return NULL;
}

void dialer_stop(Dialer *dialer)
{
    if (!dialer)
        return;
    eventfd_write(dialer->stop, 1);
    pthread_t thread = dialer->thread;
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    for (deadline.tv_sec++; pthread_timedjoin_np(thread, NULL, &deadline) != 0; deadline.tv_sec++) {
        if (change_state(dialer, THREAD_LOOKING_UP, THREAD_ABANDONED)) {
            pthread_detach(thread);
            return;
        }
    }
    dialer_free(dialer);
}
