#include "udp_sink.h"

#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "udp.h"

/* A host may send back only one refusal in a second. */
static const double RECOVERY_SECONDS = 2;

/* The sockets are connected, since only those hear that a datagram has bounced. */
typedef struct {
    Sink base;
    int descriptors[MAX_ADDRESSES];
    size_t count, current;
    size_t refusals; /* since it was last calm */
    double refused_at;
} UdpSink;

static bool set_multicast_interface(int descriptor, int family, unsigned interface)
{
    if (family == AF_INET6)
        return set_socket_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_IF, (int)interface);
    struct ip_mreqn request = {.imr_ifindex = (int)interface};
    return setsockopt(descriptor, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof request) == 0;
}

Sink *udp_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                    Problem *problem)
{
    (void)options;
    (void)link;
    UdpTargets targets;
    if (!resolve_targets(endpoint, &targets, problem))
        return NULL;
    UdpSink *sink = allocate(1, sizeof *sink);
    sink->refused_at = -INFINITY;
    for (size_t k = 0; k < targets.addresses.count; k++) {
        const SocketAddress *address = &targets.addresses.items[k];
        int family = address->storage.ss_family,
            descriptor = socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        if (descriptor >= 0 &&
            (targets.interface == 0 ||
             set_multicast_interface(descriptor, family, targets.interface)) &&
            connect(descriptor, socket_address_raw(address), address->size) == 0) {
            sink->descriptors[sink->count++] = descriptor;
            continue;
        }
        problem_set(problem, "cannot send to UDP %s: %s", endpoint->address, strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
    }
    if (sink->count > 0)
        return &sink->base;
    free(sink);
    return NULL;
}

/* False if it could not be sent. `bounce` becomes the error of this datagram or an earlier one. */
static bool send_datagram(int descriptor, Text payload, int *refusal)
{
    if (send(descriptor, payload.data, payload.size, 0) >= 0)
        return getsockopt(descriptor, SOL_SOCKET, SO_ERROR, refusal, &(socklen_t){sizeof(int)}) ==
               0;
    /* An earlier one's error fails one call. */
    *refusal = errno;
    return send(descriptor, payload.data, payload.size, 0) >= 0;
}

bool udp_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    (void)purpose;
    UdpSink *sink = (UdpSink *)base;
    for (size_t tries = 0; tries < sink->count; tries++) {
        int refusal = 0;
        if (!send_datagram(sink->descriptors[sink->current], message->payload, &refusal))
            return FAIL(problem, "cannot send to UDP %s: %s", base->address, strerror(errno));
        if (refusal == 0)
            break;
        sink->current = (sink->current + 1) % sink->count;
        sink->refused_at = clock_now();
        if (++sink->refusals == sink->count)
            link_change(base->link, LINK_DOWN, strerror(refusal));
    }
    if ((sink->refusals > 0 || link_state(base->link) != LINK_UP) &&
        clock_now() - sink->refused_at > RECOVERY_SECONDS) {
        sink->refusals = 0;
        link_change(base->link, LINK_UP, "");
    }
    return true;
}

void udp_close_sink(Sink *base)
{
    UdpSink *sink = (UdpSink *)base;
    for (size_t k = 0; k < sink->count; k++)
        close(sink->descriptors[k]);
    free(sink);
}
