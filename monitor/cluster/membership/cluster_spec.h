/* What a cluster needs on its servers: two streams, and a charter with the members' terms. Whoever
 * comes first makes them, and each later member is admitted or refused by the charter. */
#ifndef SKORO_MEMBERSHIP_CLUSTER_SPEC_H
#define SKORO_MEMBERSHIP_CLUSTER_SPEC_H

#include "cluster_streams.h"

/* The part of a config on which a cluster's members must agree: all that decides an alarm. */

/* Call it before the checks are expanded. Null if a recorded reference cannot be read. */
json_t *shared_config_of(const Config *config, Problem *problem);

typedef struct {
    uint64_t generation; /* it rises when the terms are replaced; 0 until the member is admitted */
    uint64_t start;      /* the last message from before these terms */
} ClusterSpec;

typedef enum { JOIN_ADMITTED, JOIN_REFUSED, JOIN_RETRY } JoinResult;

typedef struct {
    json_t *shared_config;
    bool wants_to_replace, is_alone;
    ClusterSpec spec; /* as it was last known, and then as it is */
    Replication replication;
} JoinRequest;

/* It may be repeated, and then mends what has been deleted. Unless the member is admitted, the
 * store's cause says why. */
JoinResult cluster_spec_join(Store *store, JoinRequest *request);

#endif
