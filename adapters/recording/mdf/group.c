#include "group.h"

#include <inttypes.h>

#include "adapters/base/memory.h"

enum { HEADER_AT = 64, MAX_GROUPS = 100000 };
enum { GROUP_VARIES = 1, GROUP_OF_FRAMES = 2, GROUP_WITH_REMOTE_MASTER = 8 };

static int by_id(const void *a, const void *b)
{
    uint64_t first = ((const Group *)a)->id, second = ((const Group *)b)->id;
    return (first > second) - (first < second);
}

static bool add_group(Groups *all, const MdfFile *file, const Block *block, bool is_in_columns,
                      Problem *problem)
{
    uint64_t flags = little_endian(block->bytes + 16, 2),
             value_bytes = little_endian(block->bytes + 24, 4);
    Group group = {little_endian(block->bytes, 8),
                   file->lacks_counts ? UNKNOWN_COUNT : little_endian(block->bytes + 8, 8),
                   value_bytes,
                   value_bytes + little_endian(block->bytes + 28, 4),
                   block->links[1],
                   flags & GROUP_VARIES,
                   flags & GROUP_OF_FRAMES,
                   is_in_columns || flags & GROUP_WITH_REMOTE_MASTER,
                   all->section_count};
    if (!group.varies && group.size > LONGEST_RECORD)
        return DAMAGED(file, problem, block->at, "a group's records are over the limit of %d bytes",
                       LONGEST_RECORD);
    if (!file->lacks_counts && group.count == UNKNOWN_COUNT)
        return DAMAGED(file, problem, block->at, "a group claims more records than any file holds");
    all->groups = reallocate(all->groups, all->group_count + 1, sizeof group);
    all->groups[all->group_count++] = group;
    return true;
}

static bool add_section(Groups *all, MdfFile *file, const Block *block, Problem *problem)
{
    Section section = {block->links[2], block->bytes[0], .first = all->group_count};
    Block data = {0}, group;
    if (section.data != 0 && !block_read(file, section.data, "DT|DZ|DL|HL|LD|DV", &data, problem))
        return false;
    bool is_in_columns = block_is(&data, "LD") || block_is(&data, "DV");
    Chain chain = {0};
    for (uint64_t link = block->links[1]; link != 0 && all->group_count <= MAX_GROUPS;
         link = group.links[0]) {
        if (!chain_step(&chain, file, link, problem) ||
            !block_read(file, link, "CG", &group, problem) ||
            !add_group(all, file, &group, is_in_columns, problem))
            return false;
    }
    section.count = all->group_count - section.first;
    if (section.count > 1)
        qsort(all->groups + section.first, section.count, sizeof(Group), by_id);
    bool are_told_apart = section.id_size <= 8 && (section.id_size > 0 || section.count <= 1);
    for (size_t k = section.first + 1; k < all->group_count; k++)
        are_told_apart &= all->groups[k].id != all->groups[k - 1].id;
    all->sections = reallocate(all->sections, all->section_count + 1, sizeof section);
    all->sections[all->section_count++] = section;
    return are_told_apart ||
           DAMAGED(file, problem, block->at, "no ids tell the records of its groups apart");
}

bool groups_read(Groups *all, MdfFile *file, Problem *problem)
{
    Block block;
    Chain chain = {0};
    if (!block_read(file, HEADER_AT, "HD", &block, problem))
        return false;
    for (uint64_t link = block.links[0]; link != 0; link = block.links[0]) {
        if (!chain_step(&chain, file, link, problem) ||
            !block_read(file, link, "DG", &block, problem) ||
            !add_section(all, file, &block, problem))
            return false;
        if (all->group_count > MAX_GROUPS || all->section_count > MAX_GROUPS)
            return FAIL(problem, "%s: it has over the limit of %d groups; export fewer", file->name,
                        MAX_GROUPS);
    }
    return true;
}

void groups_free(Groups *all)
{
    free(all->groups);
    free(all->sections);
}

ReadResult section_next_record(const Groups *all, const Section *section, MdfFile *file,
                               MdfData *data, size_t *group, const uint8_t **record,
                               Problem *problem)
{
    const Group *found = &all->groups[section->first];
    ReadResult result = READ_ROW;
    if (section->id_size > 0) {
        if ((result = mdf_data_take(data, section->id_size, record, problem)) != READ_ROW)
            return result;
        uint64_t id = little_endian(*record, section->id_size);
        found = bsearch(&(Group){.id = id}, found, section->count, sizeof *found, by_id);
        /* A logger may have set room aside that it never filled. */
        if (!found && id == 0 && file->lacks_last_length)
            return READ_END;
        if (!found) {
            mdf_damaged(file, problem, section->data,
                        "a record has the id %" PRIu64 ", which no group has", id);
            return READ_ERROR;
        }
    }
    *group = (size_t)(found - all->groups);
    result = mdf_data_take(data, found->varies ? 4 : found->size, record, problem);
    return result == READ_ROW && found->varies
               ? mdf_data_skip(data, little_endian(*record, 4), problem)
               : result;
}

static bool is_all_zero(const uint8_t *bytes, size_t size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static bool count_section(Groups *all, const Section *section, MdfFile *file, Problem *problem)
{
    for (size_t k = 0; k < section->count; k++)
        all->groups[section->first + k].count = 0;
    const Group *first = section->count > 0 ? &all->groups[section->first] : NULL;
    if (!first || first->is_in_columns || (first->size == 0 && section->id_size == 0))
        return true;
    MdfData *data = mdf_data_create(file, section->data);
    size_t group = 0;
    const uint8_t *record = NULL;
    ReadResult result = READ_ROW;
    /* With no ids, only its zeros tell the room that was never filled. */
    for (uint64_t read = 1; (result = section_next_record(all, section, file, data, &group, &record,
                                                          problem)) == READ_ROW;
         read++) {
        if (section->id_size > 0)
            all->groups[group].count++;
        else if (first->varies || !is_all_zero(record, first->size))
            all->groups[group].count = read;
    }
    mdf_data_destroy(data);
    return result == READ_END;
}

bool groups_count_records(Groups *all, MdfFile *file, Problem *problem)
{
    for (size_t k = 0; k < all->section_count; k++) {
        if (!count_section(all, &all->sections[k], file, problem))
            return false;
    }
    return true;
}
