/* The HTTP routes. Each has the loop copy what it needs, then works on the server's thread. */
#ifndef SKORO_DASHBOARD_H
#define SKORO_DASHBOARD_H

#include "adapters/http.h"
#include "monitor/live/service.h"

/* Leaves `server` null if the config has no `http`. Call http_stop before the service closes. */
bool dashboard_start(Service *service, HttpServer **server, Problem *problem);

#endif
