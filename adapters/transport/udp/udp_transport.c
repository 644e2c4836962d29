#include "udp_transport.h"

#include <arpa/inet.h>
#include <errno.h>
#include <math.h>
#include <net/if.h>
#include <netinet/in.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/address.h"

static const EndpointSetting SETTING_INTERFACE = {
    .key = "interface",
    .option = {"--interface", "NAME", "the network interface for multicast"},
};

typedef struct {
    Addresses addresses;
    unsigned interface; /* its index, or 0 if none is named */
} UdpTargets;

static bool set_socket_option(int descriptor, int level, int option, int value)
{
    return setsockopt(descriptor, level, option, &value, sizeof value) == 0;
}

/* A link-local IPv6 address is ambiguous without its interface. */
static bool needs_scope(const struct sockaddr_in6 *address)
{
    const struct in6_addr *host = &address->sin6_addr;
    return address->sin6_family == AF_INET6 && address->sin6_scope_id == 0 &&
           (IN6_IS_ADDR_LINKLOCAL(host) || IN6_IS_ADDR_MC_LINKLOCAL(host) ||
            IN6_IS_ADDR_MC_NODELOCAL(host));
}

static bool resolve_targets(const Endpoint *endpoint, UdpTargets *targets, Problem *problem)
{
    if (!addresses_resolve(endpoint->address, &targets->addresses, problem))
        return false;
    const char *interface = endpoint_get(endpoint, &SETTING_INTERFACE);
    targets->interface = interface ? if_nametoindex(interface) : 0;
    for (size_t k = 0; k < targets->addresses.count; k++) {
        struct sockaddr_in6 *address = (struct sockaddr_in6 *)&targets->addresses.items[k].storage;
        if (needs_scope(address))
            address->sin6_scope_id = targets->interface;
    }
    return !interface || targets->interface != 0 ||
           FAIL(problem, "there is no network interface \"%s\"; `ip link` lists them", interface);
}

static bool is_multicast_group(const SocketAddress *address)
{
    const void *raw = &address->storage;
    return address->storage.ss_family == AF_INET
               ? IN_MULTICAST(ntohl(((const struct sockaddr_in *)raw)->sin_addr.s_addr))
               : IN6_IS_ADDR_MULTICAST(&((const struct sockaddr_in6 *)raw)->sin6_addr);
}

enum { MAX_DATAGRAM = 1 << 16, WANTED_BUFFER_BYTES = 8 << 20 };

typedef struct {
    Source base;
    uint32_t drops; /* the kernel's count of dropped datagrams, as last seen */
    char datagram[MAX_DATAGRAM];
} UdpSource;

/* The kernel silently grants less than it is asked for, and reports twice what it granted. */
static void enlarge_receive_buffer(int descriptor, Link *link)
{
    if (!set_socket_option(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, WANTED_BUFFER_BYTES))
        set_socket_option(descriptor, SOL_SOCKET, SO_RCVBUF, WANTED_BUFFER_BYTES);
    int doubled = 0;
    getsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &doubled, &(socklen_t){sizeof doubled});
    if (doubled / 2 < WANTED_BUFFER_BYTES)
        link_log(link,
                 "has a buffer of only %d KiB, so a burst may be lost; to get %d KiB, run "
                 "`sysctl -w net.core.rmem_max=%d`",
                 doubled / 2 / 1024, WANTED_BUFFER_BYTES / 1024, WANTED_BUFFER_BYTES);
}

/* By default a socket receives its group on every interface on which any socket has joined it. For
 * IPv6, turning that off is not enough, so the socket is bound to the interface. */
static bool restrict_to_interface(int descriptor, int family, unsigned interface)
{
    return family == AF_INET
               ? set_socket_option(descriptor, IPPROTO_IP, IP_MULTICAST_ALL, 0)
               : set_socket_option(descriptor, SOL_SOCKET, SO_BINDTOIFINDEX, (int)interface);
}

static bool listen_on(int descriptor, const SocketAddress *address, unsigned interface)
{
    bool is_multicast = is_multicast_group(address);
    int family = address->storage.ss_family;
    set_socket_option(descriptor, SOL_SOCKET, SO_RXQ_OVFL, 1);
    /* Several listeners can share a group. Sharing a unicast port would silently split the
     * stream. */
    set_socket_option(descriptor, SOL_SOCKET, SO_REUSEADDR, is_multicast);
    if ((is_multicast && interface != 0 && !restrict_to_interface(descriptor, family, interface)) ||
        bind(descriptor, socket_address_raw(address), address->size) != 0)
        return false;
    struct group_req group = {interface, address->storage};
    return !is_multicast || setsockopt(descriptor, family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6,
                                       MCAST_JOIN_GROUP, &group, sizeof group) == 0;
}

/* Listens at the first address that belongs to this machine. If the port is taken there, the later
 * addresses are not tried. Returns -1 and sets errno on failure. */
static int open_socket(const UdpTargets *targets)
{
    int error = EADDRNOTAVAIL;
    for (size_t k = 0;
         k < targets->addresses.count && (error == EADDRNOTAVAIL || error == EAFNOSUPPORT); k++) {
        const SocketAddress *address = &targets->addresses.items[k];
        int descriptor =
            socket(address->storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        if (descriptor >= 0 && listen_on(descriptor, address, targets->interface))
            return descriptor;
        error = errno;
        if (descriptor >= 0)
            close(descriptor);
    }
    errno = error;
    return -1;
}

static Source *udp_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                               Problem *problem)
{
    (void)options;
    UdpTargets targets;
    if (!resolve_targets(endpoint, &targets, problem))
        return NULL;
    int descriptor = open_socket(&targets);
    if (descriptor < 0) {
        problem_set(problem,
                    "cannot listen on UDP %s: %s; give a free port at an address of this machine, "
                    "or a multicast group and its `interface`",
                    endpoint->address, strerror(errno));
        return NULL;
    }
    link_change(link, LINK_UP, "");
    enlarge_receive_buffer(descriptor, link);
    UdpSource *source = allocate(1, sizeof *source);
    source->base.descriptor = descriptor;
    return &source->base;
}

static size_t udp_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    UdpSource *source = (UdpSource *)base;
    size_t count = 0;
    for (; count < max_count; count++) {
        _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof source->drops)];
        struct iovec space = {source->datagram, sizeof source->datagram};
        struct msghdr header = {.msg_iov = &space,
                                .msg_iovlen = 1,
                                .msg_control = control,
                                .msg_controllen = sizeof control};
        ssize_t size = recvmsg(base->descriptor, &header, 0);
        if (size < 0)
            break;
        const struct cmsghdr *drop_count = CMSG_FIRSTHDR(&header);
        if (drop_count && drop_count->cmsg_type == SO_RXQ_OVFL &&
            memcmp(CMSG_DATA(drop_count), &source->drops, sizeof source->drops) != 0) {
            memcpy(&source->drops, CMSG_DATA(drop_count), sizeof source->drops);
            receiver_report_error(receiver, RECEIVE_DROPPED, "");
        }
        receiver->message(receiver->context,
                          &(Message){.payload = {source->datagram, (size_t)size}});
    }
    return count;
}

static void udp_close_source(Source *source)
{
    close(source->descriptor);
    free(source);
}

/* The link is up again after this long with no refusal. A host may send only one "port unreachable"
 * per second. */
static const double RECOVERY_SECONDS = 2;

/* There is one socket for each address of the host, and a refusal moves on to the next. The sockets
 * are connected, since only a connected socket learns that a datagram was refused. */
typedef struct {
    Sink base;
    int descriptors[MAX_ADDRESSES];
    size_t count, current;
    size_t refusals; /* since the link last recovered */
    double refused_at;
} UdpSink;

static bool set_multicast_interface(int descriptor, int family, unsigned interface)
{
    if (family == AF_INET6)
        return set_socket_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_IF, (int)interface);
    struct ip_mreqn request = {.imr_ifindex = (int)interface};
    return setsockopt(descriptor, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof request) == 0;
}

static Sink *udp_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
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

/* Returns false if the datagram could not be sent. Sets `refusal` to the errno with which this
 * datagram or an earlier one was refused, or to 0. */
static bool send_datagram(int descriptor, Text payload, int *refusal)
{
    if (send(descriptor, payload.data, payload.size, 0) >= 0)
        return getsockopt(descriptor, SOL_SOCKET, SO_ERROR, refusal, &(socklen_t){sizeof(int)}) ==
               0;
    /* The refusal of an earlier datagram makes one call fail, so the call is repeated. */
    *refusal = errno;
    return send(descriptor, payload.data, payload.size, 0) >= 0;
}

static bool udp_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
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

static void udp_close_sink(Sink *base)
{
    UdpSink *sink = (UdpSink *)base;
    for (size_t k = 0; k < sink->count; k++)
        close(sink->descriptors[k]);
    free(sink);
}

const Transport TRANSPORT_UDP = {
    .key = "udp",
    .scheme = "udp",
    .send_option = {"--udp", "HOST:PORT", "send UDP datagrams"},
    .name = "UDP",
    .noun = "a UDP port",
    .preposition = "over UDP at",
    .is_address = is_host_port,
    .example = "127.0.0.1:5555",
    .settings = (const EndpointSetting *const[]){&SETTING_INTERFACE, NULL},
    .open_source = udp_open_source,
    .drain = udp_drain,
    .close_source = udp_close_source,
    .open_sink = udp_open_sink,
    .send = udp_send,
    .close_sink = udp_close_sink,
};
