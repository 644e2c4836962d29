/* The process that runs a model's code, for one run of one rig. It loads the FMU's binary, applies
 * the parameters, and does the jobs in its ring. A process for each run contains crashes and leaks,
 * and gives each run fresh global variables. */
#ifndef SKORO_MODEL_WORKER_H
#define SKORO_MODEL_WORKER_H

#include "job_ring.h"

/* Does the jobs until the model ends or is told to stop, and then exits. `folder` holds the
 * unpacked FMU. */
_Noreturn void worker_serve(const ModelTask *task, const char *folder, JobRing *job_ring);

#endif
