/* The HTTP routes. Each has the loop copy what it needs, then works on the server's thread. */
#ifndef SKORO_DASHBOARD_H
#define SKORO_DASHBOARD_H

#include "adapters/http.h"
#include "monitor/live/service.h"

/* An HttpHandler. */
void dashboard_answer(void *service, const HttpRequest *request, HttpResponse *response);

/* It takes the JSON. Null means that the loop has not answered. */
void dashboard_send_json(HttpResponse *response, json_t *json);

/* Leaves `server` null if the config has no `http`. Call http_stop before the service closes. */
bool dashboard_start(const Config *config, HttpHandler *handler, void *context, HttpServer **server,
                     Problem *problem);

#endif
