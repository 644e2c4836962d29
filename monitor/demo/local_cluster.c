#include "local_cluster.h"

#include <errno.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/base/json.h"
#include "adapters/os/process.h"
#include "adapters/os/temp_dir.h"

enum { MAX_LOG_BYTES = 16 << 20, HTTP_TIMEOUT_SECONDS = 1 };

/* Binds a socket to a free port, so that no other program is given the port. A server can still
 * listen there, since this socket does not. */
static bool reserve_port(int *reservation, SocketAddress *address, Problem *problem)
{
    *address = (SocketAddress){.size = sizeof(struct sockaddr_in)};
    struct sockaddr_in loopback = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    *reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (*reservation < 0 ||
        setsockopt(*reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(*reservation, (struct sockaddr *)&loopback, sizeof loopback) != 0 ||
        getsockname(*reservation, (struct sockaddr *)&address->storage, &address->size) != 0)
        return FAIL(problem, "cannot find a free port on 127.0.0.1: %s", strerror(errno));
    return true;
}

/* A server has a port for clients, one for routes from the other servers, and one for HTTP. */
static bool reserve_ports(LocalCluster *cluster, size_t server, AddressText *route,
                          Problem *problem)
{
    SocketAddress ports[PORTS_PER_SERVER];
    for (size_t k = 0; k < PORTS_PER_SERVER; k++) {
        if (!reserve_port(&cluster->reservations[PORTS_PER_SERVER * server + k], &ports[k],
                          problem))
            return false;
    }
    cluster->addresses[server] = socket_address_text(&ports[0]);
    *route = socket_address_text(&ports[1]);
    cluster->http_addresses[server] = ports[2];
    return true;
}

/* Writes the config to a file, and puts the file's path into `arguments[2]`. */
static bool start_child(LocalCluster *cluster, const char *name, const Buffer *config,
                        const char **arguments, Problem *problem)
{
    char *path = string_print("%s/%s.conf", cluster->folder, name),
         *log = string_print("%s/%s.log", cluster->folder, name);
    arguments[2] = path;
    pid_t child = buffer_write_file(config, path, problem) ? process_spawn(arguments, log) : 0;
    if (child > 0)
        cluster->children[names_add(&cluster->names, text_of(name))] = child;
    else if (child < 0)
        problem_set(problem, "cannot start %s: %s", name, strerror(errno));
    free(path);
    free(log);
    return child > 0;
}

static bool start_server(LocalCluster *cluster, const char *program, size_t index,
                         const AddressText *routes, const char *settings, Problem *problem)
{
    char *name = string_print("server-%zu", index + 1);
    /* A server's config quotes strings as JSON does. */
    json_t *store = json_sprintf("%s/%s", cluster->folder, name);
    char *quoted = json_dumps(store, JSON_ENCODE_ANY);
    Buffer config = {0};
    buffer_print(&config, "server_name: %s\nlisten: %s\njetstream {store_dir: %s}\n%s", name,
                 cluster->addresses[index].text, quoted ? quoted : "", settings);
    if (cluster->server_count > 1) {
        buffer_print(&config, "http: %s\n",
                     socket_address_text(&cluster->http_addresses[index]).text);
        buffer_print(&config, "cluster {name: demo, listen: %s, routes: [", routes[index].text);
        for (size_t k = 0; k < cluster->server_count; k++)
            buffer_print(&config, "nats://%s, ", routes[k].text);
        buffer_add_text(&config, "]}\n");
    }
    bool is_started =
        start_child(cluster, name, &config, (const char *[]){program, "-c", "", NULL}, problem);
    buffer_free(&config);
    free(quoted);
    json_decref(store);
    free(name);
    return is_started;
}

bool local_cluster_open(LocalCluster *cluster, const char *server_program, size_t servers,
                        const char *settings, Problem *problem)
{
    *cluster = (LocalCluster){temp_dir_create(problem), .server_count = servers};
    AddressText routes[MAX_SERVERS];
    bool is_open = cluster->folder != NULL;
    for (size_t k = 0; is_open && k < servers; k++)
        is_open = reserve_ports(cluster, k, &routes[k], problem);
    for (size_t k = 0; is_open && k < servers; k++)
        is_open = start_server(cluster, server_program, k, routes, settings, problem);
    return is_open;
}

void local_cluster_close(LocalCluster *cluster)
{
    for (size_t k = cluster->names.count; k-- > 0;)
        local_cluster_kill(cluster, k);
    for (size_t k = 0; k < PORTS_PER_SERVER * cluster->server_count; k++) {
        if (cluster->reservations[k] > 0)
            close(cluster->reservations[k]);
    }
    if (cluster->folder)
        temp_dir_remove(cluster->folder);
    free(cluster->folder);
    names_free(&cluster->names);
}

/* Returns the server's report on JetStream, or null if the server does not answer. */
static json_t *fetch_jetstream_report(const SocketAddress *address)
{
    static const char REQUEST[] = "GET /jsz HTTP/1.0\r\n\r\n";
    struct timeval timeout = {.tv_sec = HTTP_TIMEOUT_SECONDS};
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection < 0)
        return NULL;
    Buffer response = {0};
    if (setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0 &&
        connect(connection, socket_address_raw(address), address->size) == 0 &&
        send(connection, REQUEST, strlen(REQUEST), MSG_NOSIGNAL) > 0) {
        char block[1 << 12];
        for (ssize_t size = 0; (size = recv(connection, block, sizeof block, 0)) > 0;)
            buffer_add(&response, block, (size_t)size);
    }
    close(connection);
    const char *body = strstr(buffer_text(&response), "\r\n\r\n");
    json_t *report = body ? json_loads(body, 0, NULL) : NULL;
    buffer_free(&response);
    return report;
}

/* Only the leader of the meta group lists its followers. */
static size_t count_meta_followers(const SocketAddress *address)
{
    json_t *report = fetch_jetstream_report(address);
    const json_t *followers = json_object_get(json_object_get(report, "meta_cluster"), "replicas");
    size_t count = 0;
    for (size_t k = 0; k < json_array_size(followers); k++)
        count += json_is_true(json_object_get(json_array_get(followers, k), "current"));
    json_decref(report);
    return count;
}

bool local_cluster_is_formed(const LocalCluster *cluster)
{
    bool is_formed = cluster->server_count == 1;
    for (size_t k = 0; !is_formed && k < cluster->server_count; k++)
        is_formed = count_meta_followers(&cluster->http_addresses[k]) == cluster->server_count - 1;
    return is_formed;
}

bool local_cluster_start_monitor(LocalCluster *cluster, const char *program, const char *name,
                                 const char *config, Problem *problem)
{
    Buffer text = {0};
    buffer_add_text(&text, config);
    bool is_started =
        start_child(cluster, name, &text,
                    (const char *[]){program, "monitor", "", "--name", name, NULL}, problem);
    buffer_free(&text);
    return is_started;
}

void local_cluster_kill(LocalCluster *cluster, size_t child)
{
    if (cluster->children[child] == 0)
        return;
    kill(cluster->children[child], SIGKILL);
    waitpid(cluster->children[child], NULL, 0);
    cluster->children[child] = 0;
}

static void quote_log(const LocalCluster *cluster, const char *name, Problem *problem)
{
    char *path = string_print("%s/%s.log", cluster->folder, name);
    Buffer log = {0};
    buffer_read_file(&log, path, MAX_LOG_BYTES, problem);
    const char *text = buffer_text(&log), *end = text + log.size - (log.size > 0), *line = end;
    while (line > text && line[-1] != '\n')
        line--;
    problem_set(problem, "%s has ended: %.*s", name, (int)(end - line), line);
    buffer_free(&log);
    free(path);
}

bool local_cluster_is_running(LocalCluster *cluster, Problem *problem)
{
    for (size_t k = 0; k < cluster->names.count; k++) {
        if (cluster->children[k] == 0 || waitpid(cluster->children[k], NULL, WNOHANG) == 0)
            continue;
        cluster->children[k] = 0;
        quote_log(cluster, cluster->names.items[k], problem);
        return false;
    }
    return true;
}
