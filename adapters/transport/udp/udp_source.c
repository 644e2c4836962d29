#include "udp_source.h"

#include <errno.h>
#include <netinet/in.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "udp.h"

enum { MAX_DATAGRAM = 1 << 16, WANTED_BUFFER_BYTES = 8 << 20 };

typedef struct {
    Source base;
    uint32_t drops;
    char datagram[MAX_DATAGRAM];
} UdpSource;

/* The kernel gives less than it is asked for with no error, and reports twice what it gave. */
static void enlarge_receive_buffer(int descriptor, Link *link)
{
    if (!set_socket_option(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, WANTED_BUFFER_BYTES))
        set_socket_option(descriptor, SOL_SOCKET, SO_RCVBUF, WANTED_BUFFER_BYTES);
    int doubled = 0;
    getsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &doubled, &(socklen_t){sizeof doubled});
    if (doubled / 2 < WANTED_BUFFER_BYTES)
        link_remark(link,
                    "has a buffer of only %d KiB, so a burst may be lost; to get %d KiB, run "
                    "`sysctl -w net.core.rmem_max=%d`",
                    doubled / 2 / 1024, WANTED_BUFFER_BYTES / 1024, WANTED_BUFFER_BYTES);
}

/* A socket hears its group on every interface where any other has joined it. For IPv6, turning
 * that off is not enough. */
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
    /* A group is there to be shared. Sharing a plain port would split the stream silently. */
    set_socket_option(descriptor, SOL_SOCKET, SO_REUSEADDR, is_multicast);
    if ((is_multicast && interface != 0 && !restrict_to_interface(descriptor, family, interface)) ||
        bind(descriptor, socket_address_raw(address), address->size) != 0)
        return false;
    struct group_req group = {interface, address->storage};
    return !is_multicast || setsockopt(descriptor, family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6,
                                       MCAST_JOIN_GROUP, &group, sizeof group) == 0;
}

/* At the first address that is this machine's. A port that is taken there is no reason to go on. */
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

Source *udp_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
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

size_t udp_drain(Source *base, size_t max_count, const Receiver *receiver)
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

void udp_close_source(Source *source)
{
    close(source->descriptor);
    free(source);
}
