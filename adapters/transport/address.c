#include "address.h"

#include <netdb.h>
#include <stdint.h>
#include <stdlib.h>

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

bool socket_address_resolve(const char *host_port, SocketAddress *address, Problem *problem)
{
    HostPort parsed;
    if (!host_port_parse(host_port, &parsed))
        return FAIL(problem, "\"%s\" is not HOST:PORT", host_port);
    struct addrinfo hints = {.ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV}, *found = NULL;
    int error = getaddrinfo(parsed.host, strrchr(host_port, ':') + 1, &hints, &found);
    if (error != 0)
        return FAIL(problem, "cannot find the host \"%s\": %s", parsed.host, gai_strerror(error));
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    memcpy(&address->storage, chosen->ai_addr, chosen->ai_addrlen);
    address->size = chosen->ai_addrlen;
    freeaddrinfo(found);
    return true;
}
