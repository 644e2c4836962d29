/* A monitor as one of a cluster: the driver that takes its share of the partitions. */
#ifndef SKORO_MEMBER_H
#define SKORO_MEMBER_H

#include "monitor/cluster/jetstream/servers.h"
#include "monitor/live/driver.h"

typedef struct Member Member;

/* Its name is `publish.name`. Call it before the service opens, which then owns the member through
 * its driver. It takes `publish.nats` out of the config, since a member publishes there itself. */
Member *member_create(Config *config, bool wants_to_replace, Problem *problem);
Driver member_driver(Member *member);

/* Once the service has run: false if that ended because the cluster refused the member. */
bool member_is_welcome(const Member *member, Problem *problem);

/* Where its events go. */
const char *member_events_address(const Member *member);

/* These two are safe from any thread. The bell rings for the servers' questions. */
Servers *member_servers(Member *member);
int member_request_wakeup(const Member *member);

/* These two are the loop's. The first is as docs/dashboard.md describes /api/cluster. */
json_t *member_cluster_status(const Member *member);

/* The latest alarm events of its partitions, and those that are still up. */
json_t *member_alarms(const Member *member);

#endif
