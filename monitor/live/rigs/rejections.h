/* What one stream, or all the streams of one side, could not use. */
#ifndef SKORO_RIGS_REJECTIONS_H
#define SKORO_RIGS_REJECTIONS_H

#include "adapters/os/console.h"
#include "adapters/sample/sample.h"

typedef struct {
    uint64_t counts[REJECT_CAUSES];
    LogLimit limits[REJECT_CAUSES];
} Rejections;

/* Counts, and logs at a capped rate. `rig` may be null. */
void rejections_add(Rejections *rejections, const char *stream, const char *rig, RejectCause cause,
                    const char *detail, double now);

#endif
