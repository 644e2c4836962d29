/* Reads the data groups and channel groups of an MDF file, and steps through their records. A
 * channel group defines one kind of record. A data group stores the records of one channel group,
 * or of several, in which case an id precedes each record. */
#ifndef SKORO_MDF_GROUP_H
#define SKORO_MDF_GROUP_H

#include "data.h"

#define UNKNOWN_COUNT UINT64_MAX

/* A channel group (CG): channels that are sampled together. */
typedef struct {
    uint64_t id, count;         /* its records' id, and their number or UNKNOWN_COUNT */
    uint64_t value_bytes, size; /* of a record, without and with its invalidation bits */
    uint64_t first_channel;     /* a link */
    bool varies;                /* its records have variable lengths, and no channels */
    bool holds_frames;          /* it logs the raw frames of a bus */
    bool is_in_columns;         /* it uses the column storage of MDF 4.2, which is not read */
    size_t data_group;
} ChannelGroup;

/* A data group (DG): channel groups whose records share one sequence of data. */
typedef struct {
    uint64_t data;       /* a link */
    size_t id_size;      /* in bytes; 0 if the records have no ids */
    size_t first, count; /* its range of the channel groups, which is sorted by id */
} DataGroup;

/* All the groups of a file. A zeroed struct is valid and empty. */
typedef struct {
    ChannelGroup *channel_groups;
    DataGroup *data_groups;
    size_t group_count, data_group_count;
} MdfGroups;

bool groups_read(MdfGroups *groups, MdfFile *file, Problem *problem);
void groups_free(MdfGroups *groups);

/* Counts each group's records by reading all the data, for a file that was not finalised. */
bool groups_count_records(MdfGroups *groups, MdfFile *file, Problem *problem);

/* Reads the data group's next record, and the index of its channel group. The bytes of a record of
 * variable length are skipped. */
ReadResult data_group_next_record(const MdfGroups *groups, const DataGroup *data_group,
                                  MdfFile *file, MdfData *data, size_t *group,
                                  const uint8_t **record, Problem *problem);

#endif
