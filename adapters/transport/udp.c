#include <arpa/inet.h>
#include <errno.h>
#include <net/if.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "address.h"
#include "udp.h"

enum { LARGEST_DATAGRAM = 1 << 16, WANTED_QUEUE_BYTES = 8 << 20 };

typedef struct {
    Source base;
    uint32_t drops;
    char datagram[LARGEST_DATAGRAM];
} UdpSource;

typedef struct {
    Sink base;
    int descriptor;
    SocketAddress target;
} UdpSink;

typedef struct {
    SocketAddress address;
    int level; /* of the options for its family */
    bool is_multicast;
    unsigned interface;
} Target;

static bool resolve(const Endpoint *endpoint, Target *target, Problem *problem)
{
    Addresses addresses;
    if (!addresses_resolve(endpoint->address, &addresses, problem))
        return false;
    target->address = addresses.items[0];
    const void *address = &target->address.storage;
    bool is_v4 = target->address.storage.ss_family == AF_INET;
    target->level = is_v4 ? IPPROTO_IP : IPPROTO_IPV6;
    target->is_multicast =
        is_v4 ? IN_MULTICAST(ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr))
              : IN6_IS_ADDR_MULTICAST(&((const struct sockaddr_in6 *)address)->sin6_addr);
    target->interface = endpoint->interface ? if_nametoindex(endpoint->interface) : 0;
    return !endpoint->interface || target->interface != 0 ||
           FAIL(problem, "there is no network interface \"%s\"; `ip link` lists them",
                endpoint->interface);
}

static bool set_option(int descriptor, int level, int option, int value)
{
    return setsockopt(descriptor, level, option, &value, sizeof value) == 0;
}

static bool listen_on(int descriptor, const Target *target)
{
    set_option(descriptor, SOL_SOCKET, SO_RCVBUF, WANTED_QUEUE_BYTES);
    set_option(descriptor, SOL_SOCKET, SO_RXQ_OVFL, 1);
    /* A group is there to be shared. Sharing a plain port would split the stream silently. */
    set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, target->is_multicast);
    if (bind(descriptor, (const struct sockaddr *)&target->address.storage, target->address.size) !=
        0)
        return false;
    struct group_req group = {target->interface, target->address.storage};
    return !target->is_multicast ||
           setsockopt(descriptor, target->level, MCAST_JOIN_GROUP, &group, sizeof group) == 0;
}

static Source *open_source(const Endpoint *endpoint, const Interest *interest, Link *link,
                           Problem *problem)
{
    (void)interest;
    Target target;
    if (!resolve(endpoint, &target, problem))
        return NULL;
    int descriptor =
        socket(target.address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0 || !listen_on(descriptor, &target)) {
        problem_set(problem,
                    "cannot listen on UDP %s: %s; give a free port at an address of this machine, "
                    "or a multicast group and its `interface`",
                    endpoint->address, strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    UdpSource *source = allocate(1, sizeof *source);
    source->base.descriptor = descriptor;
    link_change(link, LINK_UP, "");
    return &source->base;
}

static size_t drain(Source *base, size_t most, const Receiver *receiver)
{
    UdpSource *source = (UdpSource *)base;
    size_t count = 0;
    for (; count < most; count++) {
        _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof source->drops)];
        struct iovec space = {source->datagram, sizeof source->datagram};
        struct msghdr header = {.msg_iov = &space,
                                .msg_iovlen = 1,
                                .msg_control = control,
                                .msg_controllen = sizeof control};
        ssize_t size = recvmsg(base->descriptor, &header, 0);
        if (size < 0)
            break;
        const struct cmsghdr *note = CMSG_FIRSTHDR(&header);
        if (note && note->cmsg_type == SO_RXQ_OVFL &&
            memcmp(CMSG_DATA(note), &source->drops, sizeof source->drops) != 0) {
            memcpy(&source->drops, CMSG_DATA(note), sizeof source->drops);
            receiver_tell(receiver, TROUBLE_DROPPED, "");
        }
        receiver->message(receiver->context,
                          &(Message){.payload = {source->datagram, (size_t)size}});
    }
    return count;
}

static void close_source(Source *source)
{
    close(source->descriptor);
    free(source);
}

static bool send_through(int descriptor, const Target *target)
{
    if (target->level == IPPROTO_IPV6)
        return set_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_IF, (int)target->interface);
    struct ip_mreqn request = {.imr_ifindex = (int)target->interface};
    return setsockopt(descriptor, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof request) == 0;
}

static Sink *open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                       Problem *problem)
{
    (void)options;
    Target target;
    if (!resolve(endpoint, &target, problem))
        return NULL;
    int descriptor = socket(target.address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0 || (target.interface != 0 && !send_through(descriptor, &target))) {
        problem_set(problem, "cannot send to UDP %s: %s", endpoint->address, strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    UdpSink *sink = allocate(1, sizeof *sink);
    sink->descriptor = descriptor;
    link_change(link, LINK_UP, "");
    sink->target = target.address;
    return &sink->base;
}

static bool send_datagram(Sink *base, const Message *message, Purpose purpose, Problem *problem)
{
    (void)purpose;
    const UdpSink *sink = (UdpSink *)base;
    return sendto(sink->descriptor, message->payload.data, message->payload.size, 0,
                  (const struct sockaddr *)&sink->target.storage, sink->target.size) >= 0 ||
           FAIL(problem, "cannot send to UDP %s: %s", base->address, strerror(errno));
}

static void close_sink(Sink *base)
{
    close(((UdpSink *)base)->descriptor);
    free(base);
}

const Transport TRANSPORT_UDP = {
    .key = "udp",
    .preposition = "over UDP at",
    .is_address = is_host_port,
    .example = "127.0.0.1:5555",
    .open_source = open_source,
    .drain = drain,
    .close_source = close_source,
    .open_sink = open_sink,
    .send = send_datagram,
    .close_sink = close_sink,
};
