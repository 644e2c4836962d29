/* A read-only HTTP server on threads of its own, with limits on connections and time. */
#ifndef SKORO_HTTP_H
#define SKORO_HTTP_H

#include "adapters/base/buffer.h"

typedef enum {
    HTTP_OK = 200,
    HTTP_UNAUTHORIZED = 401,
    HTTP_NOT_FOUND = 404,
    HTTP_BAD_METHOD = 405,
    HTTP_UNAVAILABLE = 503
} HttpStatus;

typedef struct {
    const char *path;
    bool is_authorised;                /* it has the token, or none is needed */
    struct MHD_Connection *connection; /* null if it has come some other way */
    const struct json_t *parameters;   /* then, a map of texts */
} HttpRequest;

typedef struct {
    HttpStatus status;
    const char *content_type;
    Buffer body;
} HttpResponse;

/* Called on the server's threads. The response starts as an empty text with status 200. */
typedef void HttpHandler(void *context, const HttpRequest *request, HttpResponse *response);

typedef struct HttpServer HttpServer;

/* `token_file` may be null. */
HttpServer *http_start(const char *host_port, const char *token_file, HttpHandler *handler,
                       void *context, Problem *problem);
void http_stop(HttpServer *server);

/* Such as http://127.0.0.1:8080/, with the port that was chosen if it was 0. */
const char *http_url(const HttpServer *server);

/* A parameter of the query, or null. */
const char *http_parameter(const HttpRequest *request, const char *name);

#endif
