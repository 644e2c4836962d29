/* All that the servers keep of a partition. It is written whole, and only over the revision that
 * its writer last saw, so an owner that has been replaced can write nothing. */
#ifndef SKORO_PARTITION_PARTITION_RECORD_H
#define SKORO_PARTITION_PARTITION_RECORD_H

#include "adapters/os/unique_id.h"
#include "event_log.h"
#include "monitor/cluster/jetstream/stream_clock.h"

typedef struct {
    uint64_t generation;    /* of the charter */
    UniqueId owner;         /* empty if it has been released */
    StreamPosition decided; /* as for partition_state_create */
    EventLog log;
    Buffer saved; /* the share's */
} PartitionRecord;

typedef enum { RECORD_INTACT, RECORD_DAMAGED, RECORD_TOO_NEW } RecordReadResult;

PartitionRecord partition_record_create(size_t partition, const char *member);
void partition_record_free(PartitionRecord *record);

/* Writing takes two steps, so that another thread can do the slow one. */
void partition_record_write(PartitionRecord *record, Buffer *plain);
void partition_record_pack(const Buffer *plain, Buffer *packed);

/* Into one fresh from partition_record_create, which stays so unless it is whole. */
RecordReadResult partition_record_read(PartitionRecord *record, Text packed);

#endif
