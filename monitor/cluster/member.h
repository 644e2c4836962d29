/* The driver of a monitor that is a member of a cluster. Where the standalone driver feeds the
 * fleet from sockets, this one claims its part of the partitions, feeds their rigs from JetStream,
 * and emits their events through the partitions' records.
 *
 * A member runs on the monitor's loop. Whatever waits for a server is a job on another thread. */
#ifndef SKORO_CLUSTER_MEMBER_H
#define SKORO_CLUSTER_MEMBER_H

#include "monitor/cluster/jetstream/servers.h"
#include "monitor/live/driver.h"

typedef struct Member Member;

/* Call this before the service opens; the service then owns the member through its driver. The
 * member's name is `publish.name`. It takes `publish.nats` out of the config, since it publishes
 * there itself. */
Member *member_create(Config *config, bool wants_to_replace, Problem *problem);
Driver member_driver(Member *member);

/* Returns false, with the reason, if the cluster has refused the member. That ends the service. */
bool member_is_accepted(const Member *member, Problem *problem);

/* The address of the servers to which the member publishes its events. */
const char *member_events_address(const Member *member);

/* These two are safe from any thread. The wakeup is signalled when another member's dashboard sends
 * a request. */
Servers *member_servers(Member *member);
int member_request_wakeup(const Member *member);

/* The JSON of /api/cluster, as docs/dashboard.md describes it. Call this on the loop. */
json_t *member_cluster_status(const Member *member);

/* Lists the latest alarm events of the member's partitions, and the alarms that are still raised.
 * Call this on the loop. */
json_t *member_alarms(const Member *member);

#endif
