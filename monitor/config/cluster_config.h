/* The `cluster` section of a config, which makes a monitor one of several that divide the rigs
 * among them, and the rules that this puts on the streams. */
#ifndef SKORO_CLUSTER_CONFIG_H
#define SKORO_CLUSTER_CONFIG_H

#include "streams.h"

enum { MAX_PARTITIONS = 4096 };

typedef struct {
    char *name;        /* null if the monitor works alone */
    size_t partitions; /* the number of groups into which the rigs are hashed */
    size_t replicas;   /* of each JetStream stream; SIZE_MAX for as many as possible, up to 3 */
    double lease;      /* seconds of silence after which a member counts as dead */
    double keep;       /* seconds for which the servers keep a sample */
    bool is_mapped;    /* the servers put each sample's partition into its subject */
} ClusterConfig;

static const ClusterConfig CLUSTER_DEFAULTS = {NULL, 64, SIZE_MAX, 3, 600, false};

extern const ConfigKey CLUSTER_KEYS[];

/* The transport of a cluster's streams and events. */
extern const Transport *const CLUSTER_TRANSPORT;

/* Validates the section, and refuses streams that another member could not take over. `root` is the
 * node of the whole config. */
bool cluster_check(const ConfigReader *reader, const YamlNode *root, const ClusterConfig *cluster,
                   const StreamConfig streams[2]);

#endif
