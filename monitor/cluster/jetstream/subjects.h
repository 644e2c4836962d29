/* Which partition a rig is in, and what the cluster calls its subjects and streams. */
#ifndef SKORO_JETSTREAM_SUBJECTS_H
#define SKORO_JETSTREAM_SUBJECTS_H

#include "monitor/config/config.h"

/* The same as the servers' function {{partition}} gives. */
size_t partition_of(const Config *config, Text rig);

typedef struct {
    char text[256];
} ClusterName;

/* The cluster's subject that ends so. */
PRINTF_LIKE(2, 3) ClusterName cluster_subject(const Config *config, const char *format, ...);

/* The first has the samples; the second the charter, and each partition's record. */
ClusterName samples_stream(const Config *config);
ClusterName state_stream(const Config *config);

/* Adds the filters for what the senders publish. */
void add_sample_subjects(const Config *config, Names *filters);

ClusterName heartbeat_subject(const Config *config);
ClusterName request_subject(const Config *config, const char *member_id);

/* A server with the right mappings takes a message on this subject away, so nobody hears it. */
ClusterName probe_subject(const Config *config);

/* What a server's config needs for `mapped`. It puts cluster_subject("samples.PARTITION.") before
 * each sender's subject. */
void write_mappings(const Config *config, Buffer *text);

#endif
