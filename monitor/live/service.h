/* The running monitor: it opens the runtime, and runs the loop. Each turn of the loop lets the
 * driver pass a batch of messages to the fleet, flushes the alarms, ticks if that is due, serves
 * other threads' calls, and waits. The whole path of a sample runs on the thread that calls
 * service_run. */
#ifndef SKORO_SERVICE_H
#define SKORO_SERVICE_H

#include "runtime.h"

typedef struct Service Service;

/* Expands the config's checks, and opens the runtime. The config must outlive the service. The
 * service owns the driver, and closes it even if this call fails. */
Service *service_open(Config *config, Driver driver, PrintStyle style, Problem *problem);

/* Returns after service_stop, or once the driver is done, with every event flushed. */
void service_run(Service *service);

void service_close(Service *service);

/* These two are safe in a signal handler, and from any thread. */
void service_stop(Service *service);
void service_reopen_journal(Service *service);

/* These two are safe from any thread. The second is false if the loop has not ticked for a few
 * seconds. */
const Runtime *service_runtime(const Service *service);
bool service_is_responsive(const Service *service);

#endif
