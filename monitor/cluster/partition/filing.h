/* The two errands for a partition's record. An event is first stored in the record, then published,
 * and then counted as published; so only an owner can give one, and a successor knows which are
 * left to publish. */
#ifndef SKORO_PARTITION_FILING_H
#define SKORO_PARTITION_FILING_H

#include "monitor/cluster/jetstream/servers.h"
#include "monitor/cluster/jetstream/store.h"

typedef struct {
    Servers *servers;
    size_t partition;
    uint64_t revision; /* of the record, as last seen */
    Buffer plain, packed;
    json_t *events;     /* those in the record that have not been published */
    uint64_t published; /* how many have */
    double until;       /* none is published after this moment */
    StoreResult result;
    Problem cause; /* empty unless something has failed */
} RecordJob;

/* Gives `packed`, `revision` and `published`. */
void record_job_fetch(void *context);

/* Stores `plain`, and publishes `events`. Repeat it unchanged while the result is STORE_FAILED. */
void record_job_store(void *context);

void record_job_free(RecordJob *record_job);

#endif
