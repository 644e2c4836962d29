#include "zeromq_connection.h"

#include "zeromq_events.h"

bool zeromq_connection_open(ZeromqConnection *connection, const Endpoint *endpoint,
                            const SourceOptions *options, bool needs_peer, Link *link,
                            Problem *problem)
{
    ZeromqSocket *zeromq = &connection->zeromq;
    if (!curve_secure(zeromq->context, zeromq->socket, endpoint, &connection->zap_handler,
                      problem) ||
        !(connection->events = zeromq_events_open(zeromq, problem)))
        return false;
    if (!endpoint->transport->binds) {
        connection->connector =
            connector_start(zeromq, connection->events, endpoint->address, options, link, problem);
        return connection->connector != NULL;
    }
    if (!zeromq_bind(zeromq, endpoint->address, problem))
        return false;
    zmq_getsockopt(zeromq->socket, ZMQ_LAST_ENDPOINT, connection->address,
                   &(size_t){sizeof connection->address});
    connection->tracker = peer_tracker_start(connection->events, link, needs_peer, problem);
    return connection->tracker != NULL;
}

void zeromq_connection_close(ZeromqConnection *connection, int linger_ms)
{
    connector_stop(connection->connector);
    peer_tracker_stop(connection->tracker);
    zeromq_events_close(&connection->zeromq, connection->events);
    /* If the linger time were set earlier, each dropped connection would live on beside the
     * next. */
    if (connection->zeromq.socket)
        zeromq_set(&connection->zeromq, ZMQ_LINGER, linger_ms);
    zeromq_close(&connection->zeromq);
    zap_handler_stop(connection->zap_handler);
}
