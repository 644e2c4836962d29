/* The cluster demo: it plants faults, and kills a monitor and then a server. */
#ifndef SKORO_DEMO_DRILL_H
#define SKORO_DEMO_DRILL_H

#include "adapters/base/problem.h"

typedef enum { DRILL_PASSED, DRILL_FAILED, DRILL_BROKEN /* with a problem */ } DrillResult;

/* `program` is skoro. It leaves no process and no file behind. */
DrillResult drill_run(const char *program, const char *server_program, bool (*should_stop)(void),
                      Problem *problem);

#endif
