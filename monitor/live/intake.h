/* The sockets on which samples arrive. */
#ifndef SKORO_INTAKE_H
#define SKORO_INTAKE_H

#include "router.h"

typedef struct Intake Intake;

/* `is_quiet` is as for link_create. */
Intake *intake_open(const Config *config, Router *router, bool is_quiet, Problem *problem);
void intake_close(Intake *intake);

/* Takes a batch from each source. True if more may be waiting. */
bool intake_drain(Intake *intake, double now);

/* Waits for a message, or for `bell` to be readable. True if that is. */
bool intake_wait(Intake *intake, int bell, double seconds);

/* Whether standard input is a source, and has ended. */
bool intake_has_ended(const Intake *intake);

/* Null if the side is a file or a model. */
const Source *intake_source(const Intake *intake, SkoroSide side);

#endif
