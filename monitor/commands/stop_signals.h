/* Handles the POSIX signals that stop a long-running command, so that it can end cleanly. */
#ifndef SKORO_COMMANDS_STOP_SIGNALS_H
#define SKORO_COMMANDS_STOP_SIGNALS_H

#include "monitor/live/service.h"

/* After this call, SIGINT and SIGTERM only request a stop. With a service, they also stop it, and
 * SIGHUP makes it reopen its journal. Call again with null before closing the service. */
void signals_catch(Service *service);

bool signals_stop_requested(void);

#endif
