#include "transport.h"

#include <math.h>
#include <zmq.h>

#include "adapters/base/memory.h"

static const size_t ENDPOINT_STRINGS[] = {
    offsetof(Endpoint, address),
    offsetof(Endpoint, curve.secret_key_file),
    offsetof(Endpoint, curve.server_key_file),
    offsetof(Endpoint, curve.allowed_keys_file),
    offsetof(Endpoint, interface),
    offsetof(Endpoint, username),
    offsetof(Endpoint, password_file),
    offsetof(Endpoint, tls.ca_file),
    offsetof(Endpoint, tls.certificate_file),
    offsetof(Endpoint, tls.key_file),
};

static char *string_in(const Endpoint *endpoint, size_t k)
{
    return *(char *const *)((const char *)endpoint + ENDPOINT_STRINGS[k]);
}

void endpoint_free(Endpoint *endpoint)
{
    for (size_t k = 0; k < COUNT_OF(ENDPOINT_STRINGS); k++)
        free(string_in(endpoint, k));
    *endpoint = (Endpoint){0};
}

bool endpoint_equals(const Endpoint *a, const Endpoint *b)
{
    for (size_t k = 0; k < COUNT_OF(ENDPOINT_STRINGS); k++) {
        const char *first = string_in(a, k), *second = string_in(b, k);
        if (first && second ? strcmp(first, second) != 0 : first != second)
            return false;
    }
    return a->transport == b->transport;
}

static bool has_valid_address(const Endpoint *endpoint, Problem *problem)
{
    return endpoint->transport->is_address(endpoint->address) ||
           FAIL(problem, "\"%s\" is not an address such as %s", endpoint->address,
                endpoint->transport->example);
}

Source *source_open(const Endpoint *endpoint, const Interest *interest, Problem *problem)
{
    Source *source = has_valid_address(endpoint, problem)
                         ? endpoint->transport->open_source(endpoint, interest, problem)
                         : NULL;
    if (source) {
        source->transport = endpoint->transport;
        if (source->address[0] == '\0')
            snprintf(source->address, sizeof source->address, "%s", endpoint->address);
    }
    return source;
}

Sink *sink_open(const Endpoint *endpoint, const SinkOptions *options, Problem *problem)
{
    Sink *sink = has_valid_address(endpoint, problem)
                     ? endpoint->transport->open_sink(endpoint, options, problem)
                     : NULL;
    if (sink) {
        sink->transport = endpoint->transport;
        if (sink->address[0] == '\0')
            snprintf(sink->address, sizeof sink->address, "%s", endpoint->address);
    }
    return sink;
}

void source_close(Source *source)
{
    if (source)
        source->transport->close_source(source);
}

void sink_close(Sink *sink)
{
    if (sink)
        sink->transport->close_sink(sink);
}

bool sources_wait(Source *const *sources, size_t count, int descriptor, double seconds)
{
    zmq_pollitem_t items[MOST_SOURCES + 1];
    for (size_t k = 0; k < count; k++)
        items[k] = (zmq_pollitem_t){sources[k]->socket, sources[k]->descriptor, ZMQ_POLLIN, 0};
    items[count] = (zmq_pollitem_t){NULL, descriptor, ZMQ_POLLIN, 0};
    zmq_poll(items, (int)count + (descriptor >= 0), lrint(ceil(fmax(0, seconds) * 1000)));
    return items[count].revents != 0;
}
