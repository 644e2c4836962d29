/* Reports the cluster as this member sees it from the heartbeats: its members, and who holds which
 * partitions. The report goes to the log, to the dashboard and to the metrics. */
#ifndef SKORO_CLUSTER_CLUSTER_STATUS_H
#define SKORO_CLUSTER_CLUSTER_STATUS_H

#include "monitor/cluster/membership/membership.h"

typedef struct {
    size_t members;
    size_t own, unheld, behind; /* partitions; `behind` ones have an owner that is not current */
} PartitionCounts;

/* Logs how many members there are and how many partitions this one holds, once the cluster is in
 * balance and if either number differs from `logged`, which it updates. */
void cluster_status_log(const Membership *membership, const Config *config, double now,
                        PartitionCounts *logged);

/* The JSON of /api/cluster, except for `trouble`. */
json_t *cluster_status_json(const Membership *membership, const Config *config, double now);

/* Appends the numbers in that JSON to `text`, in Prometheus's format. */
void cluster_status_write_metrics(const json_t *status, Buffer *text);

#endif
