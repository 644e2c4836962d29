/* The HTTP routes of a live monitor: the page, its JSON API, the metrics and the health check.
 * docs/dashboard.md lists them. Handlers run on the HTTP server's threads. They ask the monitor's
 * loop for a copy of the data, and format it on their own thread, so that the copy is the only
 * delay that they cause. */
#ifndef SKORO_DASHBOARD_H
#define SKORO_DASHBOARD_H

#include "adapters/http.h"
#include "monitor/live/service.h"

/* The HttpHandler for these routes. Its context is the Service. */
void dashboard_answer(void *service, const HttpRequest *request, HttpResponse *response);

/* Responds with the JSON, and releases it. Null means that the loop did not answer, and gives
 * 503. */
void dashboard_send_json(HttpResponse *response, json_t *json);

/* Starts the server, or leaves `server` null if the config has no `http`. Call http_stop before the
 * service closes. */
bool dashboard_start(const Config *config, HttpHandler *handler, void *context, HttpServer **server,
                     Problem *problem);

#endif
