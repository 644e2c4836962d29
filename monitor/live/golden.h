/* A recorded reference, read at the pace of a live system. */
#ifndef SKORO_GOLDEN_H
#define SKORO_GOLDEN_H

#include "monitor/files/recording.h"
#include "stream.h"

/* One rig's place in the recording. */
typedef struct {
    const Recording *recording;
    Stream *reference;
    double slack, horizon; /* the least and the longest of any check */
    uint64_t run;
    size_t next_row;
} GoldenReader;

/* Loads the file, with a column for each of `signals`. Call recording_close whatever the result. */
bool golden_load(Recording *recording, const StreamConfig *config, const Names *signals,
                 Problem *problem);

/* A StreamLead for the system, whose context is a GoldenReader. */
void golden_keep_pace(void *context, const Stream *system, double time);

#endif
