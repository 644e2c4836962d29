#include "transport.h"

#include <math.h>
#include <poll.h>

#include "adapters/base/memory.h"

bool transport_accepts(const Transport *transport, const EndpointSetting *setting)
{
    for (size_t k = 0; transport && transport->settings && transport->settings[k]; k++) {
        if (transport->settings[k] == setting)
            return true;
    }
    return false;
}

bool message_may_lack_topic(const Message *message)
{
    Text first = message->topic;
    return first.size > 0 &&
           (first.data[0] == '{' || first.data[0] == '[' || !text_is_printable(first));
}

Link *link_create_for_endpoint(const Endpoint *endpoint, LinkLabel label, Problem *problem)
{
    const Transport *transport = endpoint->transport;
    if (transport->is_address && !transport->is_address(endpoint->address)) {
        problem_set(problem, "\"%s\" is not an address such as %s", endpoint->address,
                    transport->example);
        return NULL;
    }
    char *name =
        string_print("the link %s%s%s%s %s", label.role ? "for " : "", label.role ? label.role : "",
                     label.role ? " " : "", transport->preposition, endpoint->address);
    Link *link = link_create(name, label.is_quiet);
    free(name);
    return link;
}

Source *source_open(const Endpoint *endpoint, const SourceOptions *options, Problem *problem)
{
    Link *link = link_create_for_endpoint(endpoint, options->label, problem);
    Source *source =
        link ? endpoint->transport->open_source(endpoint, options, link, problem) : NULL;
    if (!source) {
        link_destroy(link);
        return NULL;
    }
    source->transport = endpoint->transport;
    source->link = link;
    source->has_more = true;
    if (source->address[0] == '\0')
        snprintf(source->address, sizeof source->address, "%s", endpoint->address);
    return source;
}

Sink *sink_open(const Endpoint *endpoint, const SinkOptions *options, Problem *problem)
{
    Link *link = link_create_for_endpoint(endpoint, options->label, problem);
    Sink *sink = link ? endpoint->transport->open_sink(endpoint, options, link, problem) : NULL;
    if (!sink) {
        link_destroy(link);
        return NULL;
    }
    sink->transport = endpoint->transport;
    sink->link = link;
    if (sink->address[0] == '\0')
        snprintf(sink->address, sizeof sink->address, "%s", endpoint->address);
    return sink;
}

bool source_drain(Source *source, size_t max_count, const Receiver *receiver)
{
    uint64_t losses = link_losses(source->link);
    if (losses != source->losses)
        receiver_report_error(receiver, RECEIVE_BROKEN, "");
    source->losses = losses;
    return source->has_more = source->transport->drain(source, max_count, receiver) == max_count;
}

bool sink_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem)
{
    return sink->transport->send(sink, message, purpose, problem);
}

void sink_tick(Sink *sink, const Receiver *retained)
{
    if (sink->transport->tick)
        sink->transport->tick(sink, retained);
}

void source_close(Source *source)
{
    if (!source)
        return;
    Link *link = source->link;
    source->transport->close_source(source);
    link_destroy(link);
}

void sink_close(Sink *sink)
{
    if (!sink)
        return;
    Link *link = sink->link;
    sink->transport->close_sink(sink);
    link_destroy(link);
}

bool sources_wait(Source *const *sources, size_t count, int descriptor, double seconds)
{
    struct pollfd items[MAX_SOURCES + 1];
    for (size_t k = 0; k < count; k++) {
        items[k] = (struct pollfd){sources[k]->descriptor, POLLIN, 0};
        seconds = sources[k]->has_more ? 0 : seconds;
    }
    items[count] = (struct pollfd){descriptor, POLLIN, 0};
    poll(items, count + 1, (int)lrint(ceil(fmax(0, seconds) * 1000)));
    return items[count].revents != 0;
}
