/* A member's connections to the NATS servers, and the sending of its events over them. Samples and
 * control traffic have a connection each, so that a record or an alarm never queues behind samples.
 *
 * Each connection is kept up by its own thread, which puts the messages that arrive into the
 * inboxes. */
#ifndef SKORO_JETSTREAM_SERVERS_H
#define SKORO_JETSTREAM_SERVERS_H

#include "adapters/transport/nats/nats_inbox.h"
#include "monitor/live/links.h"
#include "subjects.h"

typedef struct {
    Link *link;
    NatsClient *client;
    double echo_due; /* used only by the connection's own thread */
} ServerConnection;

typedef struct {
    const Config *config;
    ServerConnection data;    /* samples, and what is useless late: markers, heartbeats, statuses */
    ServerConnection control; /* records, alarms and the dashboards' requests */
    ServerConnection events;  /* zero unless events go to other servers, or as another user */
    NatsInbox *heartbeats;
    NatsInbox *unmapped; /* samples and probes that the servers should have mapped */
    NatsInbox *requests; /* from other members' dashboards */
    NatsInbox *echoes;   /* never read: their arrival alone keeps the data connection alive */
    ClusterName request_subject, echo_subject;
} Servers;

typedef struct {
    const Endpoint *events; /* from `publish.nats`; has no transport if that is not set */
    const char *id;         /* of the member */
    int wakeup;             /* signalled for every inbox but `requests` */
    int request_wakeup;
    bool is_quiet;
} ServersSetup;

/* Starts to connect, and adds the connections to `links`. Call servers_close even if this fails. */
bool servers_open(Servers *servers, const Config *config, const ServersSetup *setup, Links *links,
                  Problem *problem);

/* Makes every call that waits for a server fail, so that the jobs can be stopped. */
void servers_stop(Servers *servers);
void servers_close(Servers *servers);

/* Sends an event that no record holds, such as a status, without waiting. Returns false if there is
 * no connection, or after `deadline`, which is the end of the member's lease. */
bool servers_send_unstored(Servers *servers, json_t *event, double deadline);

/* Sends a list of alarm and run events, unless `deadline` has passed. `first_number` is that of the
 * first event in its partition's log. This may wait for a server, so call it from a job. Events
 * that go over `control` can still be lost until the caller has flushed that connection. */
bool servers_send_events(Servers *servers, natsConnection *control, const json_t *events,
                         uint64_t first_number, double deadline, Problem *cause);

#endif
