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

/* A server can listen on the port all the same, since this socket does not. */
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
static bool reserve_ports(LocalCluster *site, size_t server, AddressText *route, Problem *problem)
{
    SocketAddress ports[PORTS_PER_SERVER];
    for (size_t k = 0; k < PORTS_PER_SERVER; k++) {
        if (!reserve_port(&site->reservations[PORTS_PER_SERVER * server + k], &ports[k], problem))
            return false;
    }
    site->addresses[server] = socket_address_text(&ports[0]);
    *route = socket_address_text(&ports[1]);
    site->status_ports[server] = ports[2];
    return true;
}

/* The third of the words is left for the path of the config. */
static bool start_child(LocalCluster *site, const char *name, const Buffer *config,
                        const char **words, Problem *problem)
{
    char *path = string_print("%s/%s.conf", site->folder, name),
         *log = string_print("%s/%s.log", site->folder, name);
    words[2] = path;
    pid_t child = buffer_write_file(config, path, problem) ? process_spawn(words, log) : 0;
    if (child > 0)
        site->children[names_add(&site->names, text_of(name))] = child;
    else if (child < 0)
        problem_set(problem, "cannot start %s: %s", name, strerror(errno));
    free(path);
    free(log);
    return child > 0;
}

static bool start_server(LocalCluster *site, const char *program, size_t index,
                         const AddressText *routes, const char *settings, Problem *problem)
{
    char *name = string_print("server-%zu", index + 1);
    /* The servers quote a text as JSON does. */
    json_t *store = json_sprintf("%s/%s", site->folder, name);
    char *quoted = json_dumps(store, JSON_ENCODE_ANY);
    Buffer config = {0};
    buffer_print(&config, "server_name: %s\nlisten: %s\njetstream {store_dir: %s}\n%s", name,
                 site->addresses[index].text, quoted ? quoted : "", settings);
    if (site->server_count > 1) {
        buffer_print(&config, "http: %s\n", socket_address_text(&site->status_ports[index]).text);
        buffer_print(&config, "cluster {name: demo, listen: %s, routes: [", routes[index].text);
        for (size_t k = 0; k < site->server_count; k++)
            buffer_print(&config, "nats://%s, ", routes[k].text);
        buffer_add_text(&config, "]}\n");
    }
    bool is_started =
        start_child(site, name, &config, (const char *[]){program, "-c", "", NULL}, problem);
    buffer_free(&config);
    free(quoted);
    json_decref(store);
    free(name);
    return is_started;
}

bool local_cluster_open(LocalCluster *site, const char *server_program, size_t servers,
                        const char *settings, Problem *problem)
{
    *site = (LocalCluster){temp_dir_create(problem), .server_count = servers};
    AddressText routes[MAX_SERVERS];
    bool is_open = site->folder != NULL;
    for (size_t k = 0; is_open && k < servers; k++)
        is_open = reserve_ports(site, k, &routes[k], problem);
    for (size_t k = 0; is_open && k < servers; k++)
        is_open = start_server(site, server_program, k, routes, settings, problem);
    return is_open;
}

void local_cluster_close(LocalCluster *site)
{
    for (size_t k = site->names.count; k-- > 0;)
        local_cluster_kill(site, k);
    for (size_t k = 0; k < PORTS_PER_SERVER * site->server_count; k++) {
        if (site->reservations[k] > 0)
            close(site->reservations[k]);
    }
    if (site->folder)
        temp_dir_remove(site->folder);
    free(site->folder);
    names_free(&site->names);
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

bool local_cluster_is_formed(const LocalCluster *site)
{
    bool is_formed = site->server_count == 1;
    for (size_t k = 0; !is_formed && k < site->server_count; k++)
        is_formed = count_meta_followers(&site->status_ports[k]) == site->server_count - 1;
    return is_formed;
}

bool local_cluster_start_monitor(LocalCluster *site, const char *program, const char *name,
                                 const char *config, Problem *problem)
{
    Buffer text = {0};
    buffer_add_text(&text, config);
    bool is_started = start_child(
        site, name, &text, (const char *[]){program, "monitor", "", "--name", name, NULL}, problem);
    buffer_free(&text);
    return is_started;
}

void local_cluster_kill(LocalCluster *site, size_t child)
{
    if (site->children[child] == 0)
        return;
    kill(site->children[child], SIGKILL);
    waitpid(site->children[child], NULL, 0);
    site->children[child] = 0;
}

static void quote_log(const LocalCluster *site, const char *name, Problem *problem)
{
    char *path = string_print("%s/%s.log", site->folder, name);
    Buffer log = {0};
    buffer_read_file(&log, path, MAX_LOG_BYTES, problem);
    const char *text = buffer_text(&log), *end = text + log.size - (log.size > 0), *line = end;
    while (line > text && line[-1] != '\n')
        line--;
    problem_set(problem, "%s has ended: %.*s", name, (int)(end - line), line);
    buffer_free(&log);
    free(path);
}

bool local_cluster_is_well(LocalCluster *site, Problem *problem)
{
    for (size_t k = 0; k < site->names.count; k++) {
        if (site->children[k] == 0 || waitpid(site->children[k], NULL, WNOHANG) == 0)
            continue;
        site->children[k] = 0;
        quote_log(site, site->names.items[k], problem);
        return false;
    }
    return true;
}
