#include "partition_record.h"

#include <zlib.h>

enum { VERSION = 1, MAX_BYTES = 1 << 28 };

PartitionRecord partition_record_create(size_t partition, const char *member)
{
    return (PartitionRecord){.log = event_log_create(partition, member)};
}

void partition_record_free(PartitionRecord *record)
{
    event_log_free(&record->log);
    buffer_free(&record->saved);
}

/* What precedes the compressed record. */
typedef struct {
    uint64_t version;
    size_t plain_size;
} RecordHeader;

typedef struct {
    uint64_t generation;
    Text owner;
    StreamPosition decided;
    Text partition_state;
} SavedRecord;

static const SavedField HEADER_FIELDS[] = {
    SAVED(RecordHeader, version),
    SAVED_INDEX(RecordHeader, plain_size, MAX_BYTES),
    {0},
};

static const SavedField BEFORE_LOG_FIELDS[] = {
    SAVED(SavedRecord, generation),
    SAVED(SavedRecord, owner),
    SAVED(SavedRecord, decided.seq),
    SAVED(SavedRecord, decided.time),
    {0},
};

static const SavedField AFTER_LOG_FIELDS[] = {
    SAVED(SavedRecord, partition_state),
    {0},
};

static void restore(PartitionRecord *record, const SavedRecord *plain)
{
    record->generation = plain->generation;
    record->decided = plain->decided;
    snprintf(record->owner.text, sizeof record->owner.text, "%.*s", (int)plain->owner.size,
             plain->owner.data);
    buffer_add(&record->saved, plain->partition_state.data, plain->partition_state.size);
}

static void record_serialize(PartitionRecord *record, SavedState *saved)
{
    SavedRecord plain = {record->generation,
                         text_of(record->owner.text),
                         record->decided,
                         {buffer_text(&record->saved), record->saved.size}};
    saved_state_fields(saved, BEFORE_LOG_FIELDS, &plain);
    event_log_serialize(&record->log, saved);
    if (saved_state_fields(saved, AFTER_LOG_FIELDS, &plain) && !saved->is_damaged)
        restore(record, &plain);
}

void partition_record_write(PartitionRecord *record, Buffer *plain)
{
    buffer_clear(plain);
    record_serialize(record, &(SavedState){.written = plain});
}

void partition_record_pack(const Buffer *plain, Buffer *packed)
{
    buffer_clear(packed);
    saved_state_fields(&(SavedState){.written = packed}, HEADER_FIELDS,
                       &(RecordHeader){VERSION, plain->size});
    uLongf size = compressBound(plain->size);
    compress2((Bytef *)buffer_reserve(packed, size), &size, (const Bytef *)plain->data, plain->size,
              Z_BEST_SPEED);
    packed->size += size;
}

RecordReadResult partition_record_read(PartitionRecord *record, Text packed)
{
    SavedState outer = {.unread = packed};
    RecordHeader header = {0};
    saved_state_fields(&outer, HEADER_FIELDS, &header);
    uLongf size = header.plain_size;
    if (header.version > VERSION && !outer.is_damaged)
        return RECORD_TOO_NEW;
    Buffer plain = {0};
    char *bytes = buffer_reserve(&plain, size + 1);
    bool is_intact =
        !outer.is_damaged && uncompress((Bytef *)bytes, &size, (const Bytef *)outer.unread.data,
                                        outer.unread.size) == Z_OK;
    SavedState inner = {.unread = {bytes, size}, .is_damaged = !is_intact};
    record_serialize(record, &inner);
    buffer_free(&plain);
    if (!inner.is_damaged)
        return RECORD_INTACT;
    PartitionRecord fresh = partition_record_create(record->log.partition, record->log.member);
    partition_record_free(record);
    *record = fresh;
    return RECORD_DAMAGED;
}
