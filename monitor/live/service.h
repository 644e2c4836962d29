/* The running monitor: the loop that drives its parts. */
#ifndef SKORO_SERVICE_H
#define SKORO_SERVICE_H

#include "runtime.h"

typedef struct Service Service;

/* Expands the config's checks, and opens everything. The config must outlive the service. It closes
 * the driver, even if it fails. */
Service *service_open(Config *config, Driver driver, PrintStyle style, Problem *problem);

/* Returns after service_stop, or once the driver is done, with every event flushed. */
void service_run(Service *service);

/* Takes null. */
void service_close(Service *service);

/* These two are safe in a signal handler, and from any thread. */
void service_stop(Service *service);
void service_reopen_journal(Service *service);

/* These two are safe from any thread. */
const Runtime *service_parts(const Service *service);
bool service_is_turning(const Service *service);

#endif
