/* Keeps a monitor in its cluster: it joins, joins again when the streams or the cluster spec may
 * have changed, and sends and receives the heartbeats. Every call is made on the loop; the join
 * itself runs as a job. */
#ifndef SKORO_MEMBERSHIP_MEMBERSHIP_H
#define SKORO_MEMBERSHIP_MEMBERSHIP_H

#include "adapters/os/work_queue.h"
#include "cluster_spec.h"
#include "monitor/cluster/jetstream/servers.h"
#include "peers.h"

typedef struct {
    Servers *servers; /* the caller sets these two after membership_init */
    WorkQueue *jobs;
    Peers peers;
    ClusterSpec spec;
    size_t replicas; /* that the cluster's streams have */
    Problem refusal; /* why the cluster has refused the member for good; or empty */
    Problem trouble; /* why the last join must be tried again; or empty */
    bool lacks_room; /* the trouble is that JetStream is full */

    Job job;
    JoinRequest request; /* these four belong to the job while it is pending */
    JoinResult join_result;
    Problem cause;
    bool is_store_full;
    bool has_job; /* the job has been queued, and its result not yet collected */
    bool needs_join;
    double not_before;          /* the earliest time for the next join */
    double lacks_servers_since; /* NaN unless too few servers are up for the replicas wanted */

    Buffer heartbeat;
    char *sent_holds; /* the holds in the last heartbeat */
    double heartbeat_due;
} Membership;

/* Takes ownership of `shared_config`. */
void membership_init(Membership *membership, const Config *config, json_t *shared_config,
                     bool wants_to_replace);
void membership_free(Membership *membership);

void membership_receive_heartbeats(Membership *membership, double now);

/* Starts a join if one is due. Sends a heartbeat if one is due or the holds have changed. */
void membership_tick(Membership *membership, double now);
void membership_send_heartbeat(Membership *membership, double now);

/* Schedules another join, because the streams may be gone or the spec replaced. */
void membership_rejoin(Membership *membership);

#endif
