/* A recorded reference, read at the pace of a live system. */
#ifndef SKORO_RIGS_RECORDED_REFERENCE_H
#define SKORO_RIGS_RECORDED_REFERENCE_H

#include "monitor/files/input/recording.h"
#include "stream.h"

/* Loads the plan's file, with a column for each of its signals. */
Recording *recorded_reference_load(const StreamBinding *binding, Problem *problem);

/* One rig's place in the recording. */
typedef struct RecordedReference RecordedReference;

/* From now on, each run of the system plays the recording into the reference. */
RecordedReference *recorded_reference_create(const Recording *recording,
                                             const StreamBinding *binding,
                                             Stream *const streams[2]);
void recorded_reference_destroy(RecordedReference *reader);

#endif
