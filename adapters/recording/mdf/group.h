/* The groups of an MDF file, and their records. */
#ifndef SKORO_MDF_GROUP_H
#define SKORO_MDF_GROUP_H

#include "data.h"

#define UNKNOWN_COUNT UINT64_MAX

/* Channels that are sampled together. */
typedef struct {
    uint64_t id, count;
    uint64_t value_bytes, size; /* of a record, without and with its bits of invalidation */
    uint64_t first_channel;     /* a link */
    bool varies;                /* each record has a length of its own, and no channels */
    bool holds_frames, is_in_columns;
    size_t data_group;
} ChannelGroup;

/* Groups whose records share one run of data, in which ids tell them apart. */
typedef struct {
    uint64_t data; /* a link */
    size_t id_size;
    size_t first, count; /* its groups, which are in the order of their ids */
} DataGroup;

/* Zero is a valid empty one. */
typedef struct {
    ChannelGroup *channel_groups;
    DataGroup *data_groups;
    size_t group_count, data_group_count;
} MdfGroups;

bool groups_read(MdfGroups *groups, MdfFile *file, Problem *problem);
void groups_free(MdfGroups *groups);

/* For a file that does not say how many records its groups have. */
bool groups_count_records(MdfGroups *groups, MdfFile *file, Problem *problem);

/* The section's next record, and its group. The bytes of one that varies are not given. */
ReadResult data_group_next_record(const MdfGroups *groups, const DataGroup *data_group,
                                  MdfFile *file, MdfData *data, size_t *group,
                                  const uint8_t **record, Problem *problem);

#endif
