/* From sockets to streams: routes each message by its topic, and decodes it. */
#ifndef SKORO_INTAKE_H
#define SKORO_INTAKE_H

#include "fleet.h"

typedef struct Intake Intake;

/* One source, and the sides that it serves. Both on one endpoint keep their order. */
typedef struct {
    Intake *intake;
    bool serves[2];
    Receiver receiver;
} Inlet;

/* It must not move. */
struct Intake {
    Fleet *fleet;
    Decoder decoders[2];
    size_t decoder_count;
    Source *sources[MOST_SOURCES];
    Inlet inlets[MOST_SOURCES];
    size_t count;
    double now;
};

/* Call intake_close whatever the result. */
bool intake_open(Intake *intake, Fleet *fleet, Problem *problem);
void intake_close(Intake *intake);

/* Takes a batch from each source. True if more may be waiting. */
bool intake_drain(Intake *intake, double now);

void intake_tend(Intake *intake, double now);

#endif
