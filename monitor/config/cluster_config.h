/* The `cluster` section. */
#ifndef SKORO_CLUSTER_CONFIG_H
#define SKORO_CLUSTER_CONFIG_H

#include "streams.h"

enum { MAX_PARTITIONS = 4096 };

typedef struct {
    char *name; /* null if the monitor works alone */
    size_t partitions;
    size_t replicas; /* SIZE_MAX for as many as the servers can give, up to 3 */
    double lease, keep;
    bool is_mapped; /* the servers put each sample's partition into its subject */
} ClusterConfig;

static const ClusterConfig CLUSTER_DEFAULTS = {NULL, 64, SIZE_MAX, 3, 600, false};

extern const ConfigKey CLUSTER_KEYS[];

/* The transport of a cluster's streams and events. */
extern const Transport *const CLUSTER_TRANSPORT;

/* Refuses streams that a cluster cannot take over. `root` is the whole config's node. */
bool cluster_check(const ConfigReader *reader, const YamlNode *root, const ClusterConfig *cluster,
                   const StreamConfig streams[2]);

#endif
