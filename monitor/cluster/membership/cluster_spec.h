/* What a cluster needs on its servers: two streams, and a charter with the members' terms. Whoever
 * comes first makes them, and each later member is admitted or refused by the charter. */
#ifndef SKORO_MEMBERSHIP_CLUSTER_SPEC_H
#define SKORO_MEMBERSHIP_CLUSTER_SPEC_H

#include "monitor/cluster/jetstream/store.h"
#include "monitor/config/config.h"

/* The part of a config on which a cluster's members must agree: all that decides an alarm. */

/* Call it before the checks are expanded. Null if a recorded reference cannot be read. */
json_t *shared_config_of(const Config *config, Problem *problem);

/* Terms that any version has written, with this version's defaults filled in; or null. */
json_t *with_current_defaults(json_t *shared_config, Problem *problem);

/* If not, it names the first key that differs. */
bool configs_agree(json_t *own, json_t *stored, Problem *difference);

size_t partitions_in(const json_t *shared_config);

typedef struct {
    uint64_t generation; /* it rises when the terms are replaced; 0 until the member is admitted */
    uint64_t start;      /* the last message from before these terms */
} ClusterSpec;

typedef enum { JOIN_ADMITTED, JOIN_REFUSED, JOIN_RETRY } JoinResult;

typedef struct {
    json_t *shared_config;
    bool wants_to_replace, is_alone;
    bool accepts_fewer_replicas; /* no more servers are going to come up */
    ClusterSpec spec;            /* as it was last known, and then as it is */
    size_t replicas;             /* that the streams have */
    bool lacks_servers;          /* for those that it wanted */
} JoinRequest;

/* It may be repeated, and then mends what has been deleted. Unless the member is admitted, the
 * store's cause says why. */
JoinResult cluster_spec_join(Store *store, JoinRequest *request);

#endif
