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

static void record_serialize(PartitionRecord *record, SavedState *saved)
{
    Text owner = text_of(record->owner.text),
         partition_state = {buffer_text(&record->saved), record->saved.size};
    memo_count(saved, &record->generation);
    memo_text(saved, &owner);
    memo_count(saved, &record->decided.seq);
    memo_real(saved, &record->decided.time);
    event_log_serialize(&record->log, saved);
    memo_text(saved, &partition_state);
    if (saved_state_is_read(saved) && !saved->is_damaged) {
        snprintf(record->owner.text, sizeof record->owner.text, "%.*s", (int)owner.size,
                 owner.data);
        buffer_add(&record->saved, partition_state.data, partition_state.size);
    }
}

void partition_record_write(PartitionRecord *record, Buffer *plain)
{
    buffer_clear(plain);
    record_serialize(record, &(SavedState){.written = plain});
}

void partition_record_pack(const Buffer *plain, Buffer *packed)
{
    buffer_clear(packed);
    SavedState saved = {.written = packed};
    memo_count(&saved, &(uint64_t){VERSION});
    memo_index(&saved, plain->size, MAX_BYTES);
    uLongf size = compressBound(plain->size);
    compress2((Bytef *)buffer_reserve(packed, size), &size, (const Bytef *)plain->data, plain->size,
              Z_BEST_SPEED);
    packed->size += size;
}

RecordReadResult partition_record_read(PartitionRecord *record, Text packed)
{
    SavedState outer = {.unread = packed};
    uint64_t version = 0;
    memo_count(&outer, &version);
    uLongf size = memo_index(&outer, 0, MAX_BYTES);
    if (version > VERSION && !outer.is_damaged)
        return RECORD_TOO_NEW;
    Buffer plain = {0};
    char *bytes = buffer_reserve(&plain, size + 1);
    bool is_whole =
        !outer.is_damaged && uncompress((Bytef *)bytes, &size, (const Bytef *)outer.unread.data,
                                        outer.unread.size) == Z_OK;
    SavedState inner = {.unread = {bytes, size}, .is_damaged = !is_whole};
    record_serialize(record, &inner);
    buffer_free(&plain);
    if (!inner.is_damaged)
        return RECORD_WHOLE;
    PartitionRecord fresh = partition_record_create(record->log.partition, record->log.member);
    partition_record_free(record);
    *record = fresh;
    return RECORD_DAMAGED;
}
