/* The cluster demo: it plants faults, and kills a monitor and then a server. */
#ifndef SKORO_DEMO_CLUSTER_DEMO_H
#define SKORO_DEMO_CLUSTER_DEMO_H

#include "adapters/base/problem.h"

typedef enum {
    CLUSTER_DEMO_PASSED,
    CLUSTER_DEMO_FAILED,
    CLUSTER_DEMO_BROKEN /* with a problem */
} ClusterDemoResult;

/* `program` is skoro. It leaves no process and no file behind. */
ClusterDemoResult cluster_demo_run(const char *program, const char *server_program,
                                   bool (*should_stop)(void), Problem *problem);

#endif
