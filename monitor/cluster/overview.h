/* Makes a member's dashboard show the whole cluster. A member has only its own rigs, so it forwards
 * each request about rigs to the other members and merges their answers. Other routes go to the
 * ordinary dashboard. This runs on the HTTP threads, and asks the loop only for copies. */
#ifndef SKORO_OVERVIEW_H
#define SKORO_OVERVIEW_H

#include "adapters/http.h"
#include "member.h"
#include "monitor/live/service.h"

typedef struct Overview Overview;

/* A member without `http` needs an overview too, to answer the other members. */
Overview *overview_start(Member *member, Service *service, Problem *problem);

/* Call this after http_stop, and before the service closes. */
void overview_stop(Overview *overview);

/* An HttpHandler, whose context is the overview. */
void overview_answer(void *context, const HttpRequest *request, HttpResponse *response);

#endif
