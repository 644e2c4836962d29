/* The names of a cluster's subjects and streams, and the partition of each rig. All members and the
 * servers' mappings must agree on these, also across releases, so they never change. */
#ifndef SKORO_JETSTREAM_SUBJECTS_H
#define SKORO_JETSTREAM_SUBJECTS_H

#include "monitor/config/config.h"

/* Hashes the rig's name as the servers' mapping function {{partition}} does. */
size_t partition_of(const Config *config, Text rig);

/* The name of a subject, stream, consumer or server, passed by value. */
typedef struct {
    char text[256];
} ClusterName;

/* Returns "_SKORO.NAME." followed by the formatted text. */
PRINTF_LIKE(2, 3) ClusterName cluster_subject(const Config *config, const char *format, ...);

/* The stream of samples stores what the senders publish. The stream of state stores the cluster
 * spec and each partition's record. */
ClusterName samples_stream(const Config *config);
ClusterName state_stream(const Config *config);

/* Adds subject filters that cover the topics of both sides. */
void add_sample_subjects(const Config *config, Names *filters);

/* All members send their heartbeats to this subject. */
ClusterName heartbeat_subject(const Config *config);
/* One member receives the requests of the others' dashboards on this subject. */
ClusterName request_subject(const Config *config, const char *member_id);

/* Tests the mappings. A server that has them for this number of partitions redirects the subject,
 * so a member that receives a probe knows that they are wrong. */
ClusterName probe_subject(const Config *config);

/* Writes the `mappings` block that a server's config needs for `cluster.mapped`. The block puts
 * "_SKORO.NAME.samples.PARTITION." before each sender's subject. */
void cluster_write_mappings(const Config *config, Buffer *text);

#endif
