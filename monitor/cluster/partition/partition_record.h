/* All that the servers store about one partition, and its encoding. The owner writes the record
 * whole, and only over the revision that it last saw, so an owner that has been replaced can write
 * nothing.
 *
 * The bytes are a stored format, which later releases must read: a version and the uncompressed
 * size, then the fields, compressed with zlib. */
#ifndef SKORO_PARTITION_PARTITION_RECORD_H
#define SKORO_PARTITION_PARTITION_RECORD_H

#include "adapters/os/unique_id.h"
#include "event_log.h"
#include "monitor/cluster/jetstream/stream_clock.h"

typedef struct {
    uint64_t generation;    /* of the cluster spec */
    UniqueId owner;         /* empty if the partition has been released */
    StreamPosition decided; /* the last message that `log` and `saved` account for */
    EventLog log;
    Buffer saved; /* from partition_state_save */
} PartitionRecord;

typedef enum {
    RECORD_INTACT,
    RECORD_DAMAGED,
    RECORD_TOO_NEW, /* its format is that of a later release */
} RecordReadResult;

/* The member's name must outlive the record. */
PartitionRecord partition_record_create(size_t partition, const char *member);
void partition_record_free(PartitionRecord *record);

/* Writing has two steps, so that a job can do the slow one, which compresses. */
void partition_record_write(PartitionRecord *record, Buffer *plain);
void partition_record_pack(const Buffer *plain, Buffer *packed);

/* `record` must be fresh from partition_record_create. It stays empty unless the result is
 * RECORD_INTACT. */
RecordReadResult partition_record_read(PartitionRecord *record, Text packed);

#endif
