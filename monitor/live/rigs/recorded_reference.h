/* A recording as the reference of a live monitor. The fleet loads the recording once. Each rig then
 * plays it into the timeline of its reference, as far as its system has got, and plays it again for
 * each new run of the system. */
#ifndef SKORO_RIGS_RECORDED_REFERENCE_H
#define SKORO_RIGS_RECORDED_REFERENCE_H

#include "monitor/files/input/recording.h"
#include "stream.h"

/* Loads the binding's file, and binds each column to one of its channels. */
Recording *recorded_reference_load(StreamBinding *binding, Problem *problem);

/* One rig's position in the recording. */
typedef struct RecordedReference RecordedReference;

/* Attaches to the system's stream. The recording and the binding must outlive the result. */
RecordedReference *recorded_reference_create(const Recording *recording,
                                             const StreamBinding *binding,
                                             Stream *const streams[2]);
void recorded_reference_destroy(RecordedReference *player);

#endif
