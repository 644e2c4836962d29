/* Parses, resolves and prints the network addresses of peers. Only addresses_resolve may block. */
#ifndef SKORO_ADDRESS_H
#define SKORO_ADDRESS_H

#include <sys/socket.h>

#include "adapters/base/problem.h"

typedef struct {
    char host[256];
    int port;
} HostPort;

/* Parses HOST:PORT. An IPv6 host must be in brackets, which `parsed` does not keep. */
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

/* Returns the numeric host and the port of an IPv4 or IPv6 address. */
HostPort socket_address_numbers(const SocketAddress *address);

typedef struct {
    char text[sizeof(HostPort) + sizeof "[]:65535"];
} AddressText;

/* Returns the numeric host and the port as HOST:PORT. */
AddressText socket_address_text(const SocketAddress *address);

enum { MAX_ADDRESSES = 16 };

typedef struct {
    SocketAddress items[MAX_ADDRESSES];
    size_t count;
} Addresses;

#define IPC_SCHEME "ipc://"

/* `peer` is HOST:PORT or ipc://PATH. IPv4 addresses come first, since most peers on `localhost`
 * listen there. Resolving a host name may wait for the network. */
bool addresses_resolve(const char *peer, Addresses *addresses, Problem *problem);

#endif
