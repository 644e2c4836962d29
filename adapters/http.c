#include "http.h"

#include <errno.h>
#include <microhttpd.h>
#include <strings.h>

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/base/text.h"
#include "adapters/os/secret.h"
#include "adapters/transport/address.h"

enum { MAX_CONNECTIONS = 512, MAX_FROM_ONE_HOST = 256, IDLE_SECONDS = 10, THREADS = 2 };

struct HttpServer {
    struct MHD_Daemon *daemon;
    char *token, *url;
    HttpHandler *handler;
    void *context;
};

static bool is_authorised(const HttpServer *server, struct MHD_Connection *connection)
{
    static const char SCHEME[] = "Bearer ";
    const char *header =
        MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_AUTHORIZATION);
    return !server->token || (header && strncasecmp(header, SCHEME, strlen(SCHEME)) == 0 &&
                              secret_matches(server->token, header + strlen(SCHEME)));
}

static enum MHD_Result send_response(struct MHD_Connection *connection, HttpResponse *response)
{
    buffer_reserve(&response->body, 0);
    struct MHD_Response *reply = MHD_create_response_from_buffer(
        response->body.size, response->body.data, MHD_RESPMEM_MUST_FREE);
    if (!reply) {
        buffer_free(&response->body);
        return MHD_NO;
    }
    MHD_add_response_header(reply, MHD_HTTP_HEADER_CONTENT_TYPE, response->content_type);
    MHD_add_response_header(reply, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(reply, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(reply, "Content-Security-Policy",
                            "default-src 'self'; img-src 'self' data:; base-uri 'none'");
    if (response->status == HTTP_UNAUTHORIZED)
        MHD_add_response_header(reply, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
    if (response->status == HTTP_BAD_METHOD)
        MHD_add_response_header(reply, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, response->status, reply);
    MHD_destroy_response(reply);
    return result;
}

/* Answering on the first call makes libmicrohttpd read no body and close the connection afterwards.
 * So no client can occupy a connection by uploading, or by idling between requests. */
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state)
{
    (void)version;
    (void)upload;
    (void)state;
    *upload_size = 0;
    const HttpServer *server = context;
    HttpResponse response = {HTTP_OK, "text/plain; charset=utf-8", {0}};
    if (strcmp(method, MHD_HTTP_METHOD_GET) == 0 || strcmp(method, MHD_HTTP_METHOD_HEAD) == 0) {
        server->handler(server->context,
                        &(HttpRequest){path, is_authorised(server, connection), connection, NULL},
                        &response);
    } else {
        response.status = HTTP_BAD_METHOD;
        buffer_add_text(&response.body, "this server is read-only\n");
    }
    return send_response(connection, &response);
}

static bool listen_at(HttpServer *server, const char *host_port, Problem *problem)
{
    Addresses addresses;
    if (!addresses_resolve(host_port, &addresses, problem))
        return false;
    SocketAddress address = addresses.items[0];
    unsigned flags = MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC |
                     (address.storage.ss_family == AF_INET6 ? MHD_USE_IPv6 : 0);
    server->daemon = MHD_start_daemon(
        flags, 0, NULL, NULL, answer, server, MHD_OPTION_SOCK_ADDR, &address.storage,
        MHD_OPTION_THREAD_POOL_SIZE, (unsigned)THREADS, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)MAX_CONNECTIONS, MHD_OPTION_PER_IP_CONNECTION_LIMIT, (unsigned)MAX_FROM_ONE_HOST,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!server->daemon)
        return FAIL(
            problem,
            "cannot serve HTTP at %s: %s; give `http` a free port at an address of this machine",
            host_port, strerror(errno));
    int port = MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_BIND_PORT)->port;
    server->url = string_print("http://%.*s:%d/", (int)(strrchr(host_port, ':') - host_port),
                               host_port, port);
    return true;
}

HttpServer *http_start(const char *host_port, const char *token_file, HttpHandler *handler,
                       void *context, Problem *problem)
{
    HttpServer *server = allocate(1, sizeof *server);
    *server = (HttpServer){.token = token_file ? secret_read(token_file, problem) : NULL,
                           .handler = handler,
                           .context = context};
    if ((server->token || !token_file) && listen_at(server, host_port, problem))
        return server;
    http_stop(server);
    return NULL;
}

void http_stop(HttpServer *server)
{
    if (!server)
        return;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    secret_free(server->token);
    free(server->url);
    free(server);
}

const char *http_url(const HttpServer *server)
{
    return server->url;
}

const char *http_parameter(const HttpRequest *request, const char *name)
{
    return request->connection
               ? MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name)
               : json_text_at(request->parameters, name);
}
