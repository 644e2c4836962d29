#ifndef SKORO_SIGNALS_H
#define SKORO_SIGNALS_H

#include "monitor/live/service.h"

/* From now on SIGINT and SIGTERM only ask to stop. If there is a service, they stop it, and SIGHUP
 * has it reopen its journal. Call again with null before the service closes. */
void signals_catch(Service *service);

bool signals_stop_requested(void);

#endif
