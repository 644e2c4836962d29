/* The process that runs a model's code, for one run of one rig. */
#ifndef SKORO_WORKER_H
#define SKORO_WORKER_H

#include "job_ring.h"

/* Does the jobs until the model ends or is told to stop, and then exits. `folder` holds the FMU. */
_Noreturn void worker_serve(const ModelTask *task, const char *folder, JobRing *job_ring);

#endif
