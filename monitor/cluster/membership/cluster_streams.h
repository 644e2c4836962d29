/* Creates and updates a cluster's two JetStream streams, of samples and of state. Every member does
 * this when it joins, so the first member creates them, and any member restores a deleted stream.
 * An update changes only the settings that follow from the config.
 *
 * These calls wait for the servers. A failure sets the store's error and cause. */
#ifndef SKORO_MEMBERSHIP_CLUSTER_STREAMS_H
#define SKORO_MEMBERSHIP_CLUSTER_STREAMS_H

#include "monitor/cluster/jetstream/store.h"

typedef struct {
    bool accepts_fewer_replicas; /* in: no more servers are expected to come up */
    size_t replicas;             /* out: how many the streams have */
    bool lacks_servers;          /* out: there were too few servers for the replicas wanted */
} Replication;

/* Call these in this order: the samples get as many replicas as the state. */
bool cluster_streams_ensure_state(Store *store, Replication *replication);
bool cluster_streams_ensure_samples(Store *store, Replication *replication);

/* Finds the seq of the last message in the stream of samples, or 0 if there is no such stream. */
bool cluster_streams_last_sample(Store *store, uint64_t *seq);

#endif
