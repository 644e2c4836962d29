/* A member's standing in its cluster: whether the charter admits it, and its beats. */
#ifndef SKORO_MEMBERSHIP_MEMBERSHIP_H
#define SKORO_MEMBERSHIP_MEMBERSHIP_H

#include "adapters/os/work_queue.h"
#include "cluster_spec.h"
#include "monitor/cluster/jetstream/servers.h"
#include "peers.h"

typedef struct {
    Servers *servers;
    WorkQueue *jobs;
    Peers peers;
    ClusterSpec spec;
    size_t replicas;
    Problem refusal, trouble; /* each is empty unless there is one */

    Job job;
    JoinRequest request;
    JoinResult join_result;
    Problem cause;
    bool has_job, needs_join; /* an application is under way; or is due */
    double not_before, lacks_servers_since;

    Buffer heartbeat;
    char *sent_holds; /* the holds in the last beat */
    double heartbeat_due;
} Membership;

/* The terms become its own. */
void membership_init(Membership *membership, const Config *config, json_t *shared_config,
                     bool wants_to_replace);
void membership_free(Membership *membership);

/* Reads the beats that have come. */
void membership_receive_heartbeats(Membership *membership, double now);

/* Applies, if that is due; and beats, if that is due or its holds have changed. */
void membership_tick(Membership *membership, double now);
void membership_send_heartbeat(Membership *membership, double now);

/* Has it apply again soon, since the streams may be gone or the terms replaced. */
void membership_rejoin(Membership *membership);

#endif
