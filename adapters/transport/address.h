#ifndef SKORO_ADDRESS_H
#define SKORO_ADDRESS_H

#include <sys/socket.h>

#include "adapters/base/problem.h"

typedef struct {
    char host[256];
    int port;
} HostPort;

/* Reads HOST:PORT, where an IPv6 host is in brackets. */
bool host_port_parse(const char *text, HostPort *parsed);
bool is_host_port(const char *text);

typedef struct {
    struct sockaddr_storage storage;
    socklen_t size;
} SocketAddress;

static inline const struct sockaddr *socket_address_raw(const SocketAddress *address)
{
    return (const struct sockaddr *)&address->storage;
}

/* In numbers. The address must be one of IP. */
HostPort socket_address_numbers(const SocketAddress *address);

typedef struct {
    char text[sizeof(HostPort) + sizeof "[]:65535"];
} AddressText;

/* The same as HOST:PORT. */
AddressText socket_address_text(const SocketAddress *address);

enum { MAX_ADDRESSES = 16 };

typedef struct {
    SocketAddress items[MAX_ADDRESSES];
    size_t count;
} Addresses;

#define IPC_SCHEME "ipc://"

/* `peer` is HOST:PORT, or ipc://PATH. IPv4 comes first, since most peers on `localhost` use it.
 * With a host name, it may wait for the network. */
bool addresses_resolve(const char *peer, Addresses *addresses, Problem *problem);

#endif
