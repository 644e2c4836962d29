#include "group.h"

#include <inttypes.h>

#include "adapters/base/memory.h"

enum { HEADER_AT = 64, MAX_GROUPS = 100000 };
enum { GROUP_VARIES = 1, GROUP_OF_FRAMES = 2, GROUP_WITH_REMOTE_MASTER = 8 };

static int by_id(const void *a, const void *b)
{
    uint64_t first = ((const ChannelGroup *)a)->id, second = ((const ChannelGroup *)b)->id;
    return (first > second) - (first < second);
}

static bool add_group(MdfGroups *groups, const MdfFile *file, const MdfBlock *block,
                      bool is_in_columns, Problem *problem)
{
    uint64_t flags = little_endian(block->bytes + 16, 2),
             value_bytes = little_endian(block->bytes + 24, 4);
    ChannelGroup group = {little_endian(block->bytes, 8),
                          file->lacks_counts ? UNKNOWN_COUNT : little_endian(block->bytes + 8, 8),
                          value_bytes,
                          value_bytes + little_endian(block->bytes + 28, 4),
                          block->links[1],
                          flags & GROUP_VARIES,
                          flags & GROUP_OF_FRAMES,
                          is_in_columns || flags & GROUP_WITH_REMOTE_MASTER,
                          groups->data_group_count};
    if (!group.varies && group.size > MAX_RECORD_BYTES)
        return DAMAGED(file, problem, block->at, "a group's records are over the limit of %d bytes",
                       MAX_RECORD_BYTES);
    if (!file->lacks_counts && group.count == UNKNOWN_COUNT)
        return DAMAGED(file, problem, block->at, "a group claims more records than any file holds");
    groups->channel_groups =
        reallocate(groups->channel_groups, groups->group_count + 1, sizeof group);
    groups->channel_groups[groups->group_count++] = group;
    return true;
}

static bool add_data_group(MdfGroups *groups, MdfFile *file, const MdfBlock *block,
                           Problem *problem)
{
    DataGroup data_group = {block->links[2], block->bytes[0], .first = groups->group_count};
    MdfBlock data = {0}, group;
    if (data_group.data != 0 &&
        !block_read(file, data_group.data, "DT|DZ|DL|HL|LD|DV", &data, problem))
        return false;
    bool is_in_columns = block_is(&data, "LD") || block_is(&data, "DV");
    CycleGuard guard = {0};
    for (uint64_t link = block->links[1]; link != 0 && groups->group_count <= MAX_GROUPS;
         link = group.links[0]) {
        if (!cycle_guard_step(&guard, file, link, problem) ||
            !block_read(file, link, "CG", &group, problem) ||
            !add_group(groups, file, &group, is_in_columns, problem))
            return false;
    }
    data_group.count = groups->group_count - data_group.first;
    if (data_group.count > 1)
        qsort(groups->channel_groups + data_group.first, data_group.count, sizeof(ChannelGroup),
              by_id);
    bool have_distinct_ids =
        data_group.id_size <= 8 && (data_group.id_size > 0 || data_group.count <= 1);
    for (size_t k = data_group.first + 1; k < groups->group_count; k++)
        have_distinct_ids &= groups->channel_groups[k].id != groups->channel_groups[k - 1].id;
    groups->data_groups =
        reallocate(groups->data_groups, groups->data_group_count + 1, sizeof data_group);
    groups->data_groups[groups->data_group_count++] = data_group;
    return have_distinct_ids ||
           DAMAGED(file, problem, block->at,
                   "channel groups that share their data lack distinct record ids");
}

bool groups_read(MdfGroups *groups, MdfFile *file, Problem *problem)
{
    MdfBlock block;
    CycleGuard guard = {0};
    if (!block_read(file, HEADER_AT, "HD", &block, problem))
        return false;
    for (uint64_t link = block.links[0]; link != 0; link = block.links[0]) {
        if (!cycle_guard_step(&guard, file, link, problem) ||
            !block_read(file, link, "DG", &block, problem) ||
            !add_data_group(groups, file, &block, problem))
            return false;
        if (groups->group_count > MAX_GROUPS || groups->data_group_count > MAX_GROUPS)
            return FAIL(problem, "%s: it has over the limit of %d groups; export fewer", file->name,
                        MAX_GROUPS);
    }
    return true;
}

void groups_free(MdfGroups *groups)
{
    free(groups->channel_groups);
    free(groups->data_groups);
}

ReadResult data_group_next_record(const MdfGroups *groups, const DataGroup *data_group,
                                  MdfFile *file, MdfData *data, size_t *group,
                                  const uint8_t **record, Problem *problem)
{
    const ChannelGroup *found = &groups->channel_groups[data_group->first];
    ReadResult result = READ_ROW;
    if (data_group->id_size > 0) {
        if ((result = mdf_data_take(data, data_group->id_size, record, problem)) != READ_ROW)
            return result;
        uint64_t id = little_endian(*record, data_group->id_size);
        found = bsearch(&(ChannelGroup){.id = id}, found, data_group->count, sizeof *found, by_id);
        /* A logger may have reserved space that it never filled. */
        if (!found && id == 0 && file->lacks_last_length)
            return READ_END;
        if (!found) {
            mdf_damaged(file, problem, data_group->data,
                        "a record has the id %" PRIu64 ", which no group has", id);
            return READ_ERROR;
        }
    }
    *group = (size_t)(found - groups->channel_groups);
    result = mdf_data_take(data, found->varies ? 4 : found->size, record, problem);
    return result == READ_ROW && found->varies
               ? mdf_data_skip(data, little_endian(*record, 4), problem)
               : result;
}

static bool is_all_zero(const uint8_t *bytes, size_t size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static bool count_data_group(MdfGroups *groups, const DataGroup *data_group, MdfFile *file,
                             Problem *problem)
{
    for (size_t k = 0; k < data_group->count; k++)
        groups->channel_groups[data_group->first + k].count = 0;
    const ChannelGroup *first =
        data_group->count > 0 ? &groups->channel_groups[data_group->first] : NULL;
    if (!first || first->is_in_columns || (first->size == 0 && data_group->id_size == 0))
        return true;
    MdfData *data = mdf_data_create(file, data_group->data);
    size_t group = 0;
    const uint8_t *record = NULL;
    ReadResult result = READ_ROW;
    /* Without ids, space that was never filled shows only as trailing records of zeros. */
    for (uint64_t read = 1; (result = data_group_next_record(groups, data_group, file, data, &group,
                                                             &record, problem)) == READ_ROW;
         read++) {
        if (data_group->id_size > 0)
            groups->channel_groups[group].count++;
        else if (first->varies || !is_all_zero(record, first->size))
            groups->channel_groups[group].count = read;
    }
    mdf_data_destroy(data);
    return result == READ_END;
}

bool groups_count_records(MdfGroups *groups, MdfFile *file, Problem *problem)
{
    for (size_t k = 0; k < groups->data_group_count; k++) {
        if (!count_data_group(groups, &groups->data_groups[k], file, problem))
            return false;
    }
    return true;
}
