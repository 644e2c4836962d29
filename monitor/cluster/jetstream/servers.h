/* A member's connections to NATS. */
#ifndef SKORO_JETSTREAM_SERVERS_H
#define SKORO_JETSTREAM_SERVERS_H

#include "adapters/transport/nats/nats_inbox.h"
#include "monitor/live/links.h"
#include "subjects.h"

typedef struct {
    Link *link;
    NatsClient *client;
    double echo_due; /* its dialer's */
} ServerConnection;

typedef struct {
    const Config *config;
    ServerConnection
        data; /* samples, and all that is worth nothing later: ticks, beats, statuses */
    ServerConnection control; /* records, alarms and questions, which never queue behind samples */
    ServerConnection
        events; /* null unless alarms and statuses go to other servers, or as another user */
    NatsInbox *heartbeats;
    NatsInbox *unmapped; /* samples and probes that the servers should have mapped */
    NatsInbox *requests; /* from other members' dashboards */
    NatsInbox *echoes;   /* never read: that they come is enough */
    ClusterName request_subject, echo_subject;
} Servers;

typedef struct {
    const Endpoint *events; /* it may have no transport */
    const char *id;
    int wakeup, request_wakeup;
    bool is_quiet;
} ServersSetup;

/* Close them whatever the result. */
bool servers_open(Servers *servers, const Config *config, const ServersSetup *setup, Links *links,
                  Problem *problem);

/* Every call that waits for them then fails. */
void servers_stop(Servers *servers);
void servers_close(Servers *servers);

/* Unless the moment `until` has passed. */
void servers_send_status(Servers *servers, json_t *status, double deadline);

/* From a job. It sends a list of alarm and run events, of which the first has this number in
 * its partition; unless the moment `until` has passed. The servers may yet lose them. */
bool servers_send_events(Servers *servers, natsConnection *control, const json_t *events,
                         uint64_t first_number, double deadline, Problem *cause);

#endif
