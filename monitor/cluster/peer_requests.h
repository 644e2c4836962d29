/* One member asks the others for a route of their dashboards, over NATS. */
#ifndef SKORO_CLUSTER_PEER_REQUESTS_H
#define SKORO_CLUSTER_PEER_REQUESTS_H

#include "adapters/http.h"
#include "monitor/cluster/jetstream/servers.h"

typedef struct PeerRequests PeerRequests;

/* Has a thread of its own answer the others. The bell rings for their questions. */
PeerRequests *peer_requests_start(Servers *servers, int wakeup, HttpHandler *handler, void *context,
                                  Problem *problem);

/* Takes null. */
void peer_requests_stop(PeerRequests *requests);

/* Asks each of a list of members, as the census has them; the first, which is itself, through the
 * handler. It gives a list with each one's JSON: false for a failure, and null for no answer. */
json_t *peer_requests_ask(const PeerRequests *requests, const json_t *members,
                          const HttpRequest *request);

#endif
