/* A member's dashboard, which shows the whole cluster. Each member has only its own rigs, so it
 * asks the others for theirs whenever it is asked itself. */
#ifndef SKORO_OVERVIEW_H
#define SKORO_OVERVIEW_H

#include "adapters/http.h"
#include "member.h"
#include "monitor/live/service.h"

typedef struct Overview Overview;

/* A member with no `http` needs one too, to answer the others. */
Overview *overview_start(Member *member, Service *service, Problem *problem);

/* Takes null. Call it after http_stop, and before the service closes. */
void overview_stop(Overview *overview);

/* An HttpHandler. */
void overview_answer(void *context, const HttpRequest *request, HttpResponse *response);

#endif
