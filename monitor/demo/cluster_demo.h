/* The workings of `skoro demo --cluster`. It starts three NATS servers and three monitors,
 * simulates a hundred rigs, and injects faults while it kills a monitor and then a server. It
 * prints what happens, and checks that each fault is alarmed exactly once. */
#ifndef SKORO_DEMO_CLUSTER_DEMO_H
#define SKORO_DEMO_CLUSTER_DEMO_H

#include "adapters/base/problem.h"

typedef enum {
    CLUSTER_DEMO_PASSED,
    CLUSTER_DEMO_FAILED, /* the alarms did not match the faults */
    CLUSTER_DEMO_BROKEN, /* the demo did not reach its end; see the problem */
} ClusterDemoResult;

/* `program` is the path of skoro, and `server_program` that of nats-server. The demo polls
 * `should_stop`, and leaves no process and no file behind. */
ClusterDemoResult cluster_demo_run(const char *program, const char *server_program,
                                   bool (*should_stop)(void), Problem *problem);

#endif
