/* The cluster as one member sees it, for its log, its dashboard and its metrics. */
#ifndef SKORO_CLUSTER_CLUSTER_STATUS_H
#define SKORO_CLUSTER_CLUSTER_STATUS_H

#include "monitor/cluster/membership/membership.h"

typedef struct {
    size_t members;
    size_t own, unheld, behind; /* partitions; the last have an owner that is not current */
} PartitionCounts;

/* Logs how the partitions are shared, whenever that has settled anew. */
void cluster_status_log(const Membership *membership, const Config *config, double now,
                        PartitionCounts *logged);

json_t *cluster_status_json(const Membership *membership, const Config *config, double now);

/* In Prometheus's text format. */
void cluster_status_write_metrics(const json_t *status, Buffer *text);

#endif
