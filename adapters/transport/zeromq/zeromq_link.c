#include "zeromq_link.h"

#include "zeromq_events.h"

bool zeromq_link_open(ZeromqLink *own, const Endpoint *endpoint, const SourceOptions *interest,
                      bool needs_peer, Link *link, Problem *problem)
{
    Zeromq *zeromq = &own->zeromq;
    if (!curve_secure(zeromq->context, zeromq->socket, &endpoint->curve, &own->zap_handler,
                      problem) ||
        !(own->events = zeromq_events_open(zeromq, problem)))
        return false;
    if (!endpoint->transport->binds) {
        own->connector =
            connector_start(zeromq, own->events, endpoint->address, interest, link, problem);
        return own->connector != NULL;
    }
    if (!zeromq_bind(zeromq, endpoint->address, problem))
        return false;
    zmq_getsockopt(zeromq->socket, ZMQ_LAST_ENDPOINT, own->address, &(size_t){sizeof own->address});
    own->greeter = greeter_start(own->events, link, needs_peer, problem);
    return own->greeter != NULL;
}

void zeromq_link_close(ZeromqLink *own, int linger_ms)
{
    connector_stop(own->connector);
    greeter_stop(own->greeter);
    zeromq_events_close(&own->zeromq, own->events);
    /* Set earlier, it would keep each dropped connection alive beside the next. */
    if (own->zeromq.socket)
        zeromq_set(&own->zeromq, ZMQ_LINGER, linger_ms);
    zeromq_close(&own->zeromq);
    zap_handler_stop(own->zap_handler);
}
