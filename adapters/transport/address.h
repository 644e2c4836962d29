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

/* Prefers IPv4, since `localhost` senders mostly do. */
bool socket_address_resolve(const char *host_port, SocketAddress *address, Problem *problem);

#endif
