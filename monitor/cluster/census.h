/* The cluster as one member sees it, for its log, its dashboard and its metrics. */
#ifndef SKORO_CENSUS_H
#define SKORO_CENSUS_H

#include "membership.h"

typedef struct {
    size_t members;
    size_t own, unheld, behind; /* partitions; the last have an owner that is not current */
} Tally;

/* Logs how the partitions are shared, whenever that has settled anew. */
void census_log(const Membership *membership, const Config *config, double now, Tally *told);

json_t *census_json(const Membership *membership, const Config *config, double now);

/* In Prometheus's text format. */
void census_write_metrics(const json_t *census, Buffer *text);

#endif
