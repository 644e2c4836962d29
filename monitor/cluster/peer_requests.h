/* Carries dashboard requests between members over NATS, so that any member can show every rig. A
 * thread of this module answers the other members' requests through an HttpHandler. */
#ifndef SKORO_CLUSTER_PEER_REQUESTS_H
#define SKORO_CLUSTER_PEER_REQUESTS_H

#include "adapters/http.h"
#include "monitor/cluster/jetstream/servers.h"

typedef struct PeerRequests PeerRequests;

/* `wakeup` is the one that is signalled when a request arrives in the servers' inbox. */
PeerRequests *peer_requests_start(Servers *servers, int wakeup, HttpHandler *handler, void *context,
                                  Problem *problem);

void peer_requests_stop(PeerRequests *requests);

/* Sends the request to each of `members`, the list in cluster_status_json, and waits for their
 * answers. The first is this member, which answers through the handler. Returns a list with each
 * member's JSON: false for "not found", and null for any other failure or no answer. */
json_t *peer_requests_ask(const PeerRequests *requests, const json_t *members,
                          const HttpRequest *request);

#endif
