#include "address.h"

#include <netdb.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/un.h>

#include "adapters/base/text.h"

bool host_port_parse(const char *text, HostPort *parsed)
{
    const char *colon = strrchr(text, ':');
    if (!colon || !is_digit(colon[1]))
        return false;
    char *end = NULL;
    long port = strtol(colon + 1, &end, 10);
    Text host = {text, (size_t)(colon - text)};
    bool is_bracketed = host.size > 2 && text[0] == '[' && colon[-1] == ']';
    if (is_bracketed)
        host = (Text){text + 1, host.size - 2};
    if (*end != '\0' || port > UINT16_MAX || host.size == 0 || host.size >= sizeof parsed->host ||
        strcspn(host.data, is_bracketed ? "/@ " : "/@ :") < host.size)
        return false;
    snprintf(parsed->host, sizeof parsed->host, "%.*s", (int)host.size, host.data);
    parsed->port = (int)port;
    return true;
}

bool is_host_port(const char *text)
{
    return host_port_parse(text, &(HostPort){.port = 0});
}

HostPort socket_address_numbers(const SocketAddress *address)
{
    HostPort numbers = {"", 0};
    char port[sizeof "65535"] = "";
    getnameinfo(socket_address_raw(address), address->size, numbers.host, sizeof numbers.host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    numbers.port = (int)strtol(port, NULL, 10);
    return numbers;
}

AddressText socket_address_text(const SocketAddress *address)
{
    HostPort numbers = socket_address_numbers(address);
    AddressText text;
    snprintf(text.text, sizeof text.text, strchr(numbers.host, ':') ? "[%s]:%hu" : "%s:%hu",
             numbers.host, (unsigned short)numbers.port);
    return text;
}

/* As in libzmq, a path that begins with @ names an abstract socket, which has no file. */
static bool resolve_path(const char *path, SocketAddress *address, Problem *problem)
{
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    size_t size = strlen(path);
    if (size >= sizeof local.sun_path)
        return FAIL(problem, "the path of a socket may have %zu bytes; choose a shorter one",
                    sizeof local.sun_path - 1);
    memcpy(local.sun_path, path, size + 1);
    if (path[0] == '@')
        local.sun_path[0] = '\0';
    memcpy(&address->storage, &local, sizeof local);
    address->size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size);
    return true;
}

/* Adds the addresses of one family, without duplicates. */
static void add_family(Addresses *addresses, const struct addrinfo *found, int family)
{
    for (; found && addresses->count < MAX_ADDRESSES; found = found->ai_next) {
        SocketAddress *address = &addresses->items[addresses->count];
        *address = (SocketAddress){.size = found->ai_addrlen};
        memcpy(&address->storage, found->ai_addr, found->ai_addrlen);
        const SocketAddress *same = addresses->items;
        while (memcmp(socket_address_raw(same), found->ai_addr, found->ai_addrlen) != 0)
            same++;
        addresses->count += found->ai_family == family && same == address;
    }
}

bool addresses_resolve(const char *peer, Addresses *addresses, Problem *problem)
{
    if (text_starts_with(text_of(peer), text_of(IPC_SCHEME))) {
        addresses->count = 1;
        return resolve_path(peer + strlen(IPC_SCHEME), addresses->items, problem);
    }
    HostPort parsed;
    if (!host_port_parse(peer, &parsed))
        return FAIL(problem, "\"%s\" is not HOST:PORT", peer);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found = NULL;
    int error = getaddrinfo(parsed.host, strrchr(peer, ':') + 1, &hints, &found);
    if (error != 0)
        return FAIL(problem, "cannot find the host \"%s\": %s", parsed.host, gai_strerror(error));
    addresses->count = 0;
    add_family(addresses, found, AF_INET);
    add_family(addresses, found, AF_INET6);
    freeaddrinfo(found);
    return addresses->count > 0 || FAIL(problem, "the host \"%s\" has no address", parsed.host);
}
