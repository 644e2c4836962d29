/* A read-only HTTP server on libmicrohttpd, for the dashboard and the metrics. It runs on its own
 * threads, accepts only GET and HEAD, and limits connections and idle time. It checks the bearer
 * token, but the handler decides which paths need one. */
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
    bool is_authorised;                /* the request has the token, or none is configured */
    struct MHD_Connection *connection; /* null if a cluster peer forwarded the request */
    const struct json_t *parameters;   /* in that case, its query as a map of strings */
} HttpRequest;

typedef struct {
    HttpStatus status;
    const char *content_type;
    Buffer body;
} HttpResponse;

/* Runs on the server's threads, possibly on several at once. The response starts as an empty plain
 * text with status 200. */
typedef void HttpHandler(void *context, const HttpRequest *request, HttpResponse *response);

typedef struct HttpServer HttpServer;

/* `token_file` may be null. */
HttpServer *http_start(const char *host_port, const char *token_file, HttpHandler *handler,
                       void *context, Problem *problem);
void http_stop(HttpServer *server);

/* Returns a URL such as http://127.0.0.1:8080/. If port 0 was asked for, it has the actual port. */
const char *http_url(const HttpServer *server);

/* Returns a parameter of the query string, or null. */
const char *http_parameter(const HttpRequest *request, const char *name);

#endif
