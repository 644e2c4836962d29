/* Decides whether a monitor may join a cluster. The cluster spec, stored on the servers under the
 * key "charter", holds the shared config: the part of a config that can decide an alarm, on which
 * all members must agree. The first member writes the spec, and each later one is admitted only if
 * its own shared config is the same, or if it may replace the spec. */
#ifndef SKORO_MEMBERSHIP_CLUSTER_SPEC_H
#define SKORO_MEMBERSHIP_CLUSTER_SPEC_H

#include "cluster_streams.h"

/* Call this before the checks are expanded. Returns null if a recorded reference, whose checksum is
 * part of the shared config, cannot be read. */
json_t *shared_config_of(const Config *config, Problem *problem);

typedef struct {
    uint64_t generation; /* rises when the spec is replaced; 0 until the member is admitted */
    uint64_t start;      /* the seq of the last sample message from before this generation */
} ClusterSpec;

typedef enum {
    JOIN_ADMITTED,
    JOIN_REFUSED, /* for good */
    JOIN_RETRY,
} JoinResult;

typedef struct {
    json_t *shared_config;
    bool wants_to_replace; /* --replace-checks was given */
    bool is_alone;         /* no other admitted member is alive */
    ClusterSpec spec;      /* in: as last known; out: as stored, if the member is admitted */
    Replication replication;
} JoinRequest;

/* Waits for the servers. A member may join again, which restores deleted streams and a deleted
 * spec. Unless the member is admitted, the store's cause says why. */
JoinResult cluster_spec_join(Store *store, JoinRequest *request);

#endif
