#include "udp.h"

#include <arpa/inet.h>
#include <net/if.h>

/* Such an address means nothing without its interface. */
static bool needs_scope(const struct sockaddr_in6 *address)
{
    const struct in6_addr *host = &address->sin6_addr;
    return address->sin6_family == AF_INET6 && address->sin6_scope_id == 0 &&
           (IN6_IS_ADDR_LINKLOCAL(host) || IN6_IS_ADDR_MC_LINKLOCAL(host) ||
            IN6_IS_ADDR_MC_NODELOCAL(host));
}

bool resolve_targets(const Endpoint *endpoint, UdpTargets *targets, Problem *problem)
{
    if (!addresses_resolve(endpoint->address, &targets->addresses, problem))
        return false;
    targets->interface = endpoint->interface ? if_nametoindex(endpoint->interface) : 0;
    for (size_t k = 0; k < targets->addresses.count; k++) {
        struct sockaddr_in6 *address = (struct sockaddr_in6 *)&targets->addresses.items[k].storage;
        if (needs_scope(address))
            address->sin6_scope_id = targets->interface;
    }
    return !endpoint->interface || targets->interface != 0 ||
           FAIL(problem, "there is no network interface \"%s\"; `ip link` lists them",
                endpoint->interface);
}

bool is_multicast_group(const SocketAddress *address)
{
    const void *raw = &address->storage;
    return address->storage.ss_family == AF_INET
               ? IN_MULTICAST(ntohl(((const struct sockaddr_in *)raw)->sin_addr.s_addr))
               : IN6_IS_ADDR_MULTICAST(&((const struct sockaddr_in6 *)raw)->sin6_addr);
}
