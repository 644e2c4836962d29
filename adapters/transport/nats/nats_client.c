#include "nats_client.h"

#include <arpa/inet.h>
#include <math.h>
#include <poll.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"
#include "adapters/transport/dialer.h"
#include "nats_login.h"

/* A server that misses MAX_PINGS pings counts as dead. A connection that expects heartbeats is
 * judged by those instead, and allows far more. */
enum { PING_MS = 1000, MAX_PINGS = 3, MAX_PINGS_WITH_HEARTBEATS = 60 };
enum { WRITE_MS = 2000, POLL_MS = 50, MAX_SERVERS = 64 };

/* A denied permission shows only when something is published, and the connection never clears the
 * error. So the client reconnects after this long, to find out whether it still applies. */
static const double REFUSAL_SECONDS = 10;

static const char SCHEME[] = "nats://", NO_ANSWER[] = "the server has stopped answering";

struct NatsClient {
    const NatsHooks *hooks;
    void *owner;
    Link *link;
    NatsLogin *login;
    Names configured; /* the dialer's list also has the servers that these advertise */
    Dialer *dialer;
    int wakeup;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t returned;
    natsConnection *connection;
    size_t borrowers;
};

static Names split_servers(const char *address)
{
    Names servers = {0};
    for (;; address++) {
        size_t size = strcspn(address, ",");
        names_add(&servers, (Text){address, size});
        address += size;
        if (*address == '\0')
            return servers;
    }
}

bool is_nats_address(const char *address)
{
    Names servers = split_servers(address);
    bool is_valid = servers.count <= MAX_SERVERS;
    for (size_t k = 0; k < servers.count; k++)
        is_valid &= is_host_port(servers.items[k]);
    names_free(&servers);
    return is_valid;
}

void nats_await_reader(natsConnection *connection)
{
    /* If the server does not answer, closing the connection stops the reader thread. */
    if (natsConnection_FlushTimeout(connection, INT64_C(1000) * HANDSHAKE_SECONDS) != NATS_OK)
        natsConnection_Close(connection);
}

void nats_end_subscription(natsConnection *connection, natsSubscription *subscription)
{
    if (!subscription)
        return;
    natsSubscription_Unsubscribe(subscription);
    nats_await_reader(connection);
    natsSubscription_Destroy(subscription);
}

Problem nats_cause(natsStatus status)
{
    natsStatus last = NATS_OK;
    const char *text = nats_GetLastError(&last);
    /* The text begins with a location in the library's source. */
    const char *description = text ? strstr(text, "): ") : NULL;
    Problem cause;
    problem_set(&cause, "%s",
                last == status && description ? description + strlen("): ")
                                              : natsStatus_GetText(status));
    return cause;
}

/* Without a handler the library would print its errors. They are read from the connection
 * instead. */
static void ignore_error(natsConnection *connection, natsSubscription *subscription,
                         natsStatus error, void *context)
{
    (void)connection;
    (void)subscription;
    (void)error;
    (void)context;
}

static bool is_numeric(const char *host)
{
    return inet_pton(strchr(host, ':') ? AF_INET6 : AF_INET, host, &(struct in6_addr){0}) == 1;
}

/* Returns the host that the peer's certificate must name. Servers advertise each other by IP
 * address, which a certificate seldom has, so such a peer must present the first configured
 * name. */
static HostPort certificate_host(const NatsClient *client, const char *peer)
{
    HostPort own = {"", 0}, first = {"", 0};
    host_port_parse(peer, &own);
    host_port_parse(client->configured.items[0], &first);
    bool is_configured = names_find(&client->configured, text_of(peer)) != NO_NAME;
    return is_configured || !is_numeric(own.host) || is_numeric(first.host) ? own : first;
}

static bool set_options(const NatsClient *client, Attempt *attempt, natsOptions *options)
{
    char *url = string_print("%s%s", SCHEME, socket_address_text(attempt->address).text);
    natsStatus status = natsOptions_SetURL(options, url);
    free(url);
    natsOptions_SetName(options, "skoro");
    natsOptions_SetAllowReconnect(options, false);
    natsOptions_SetTimeout(options, INT64_C(1000) * ACCEPT_SECONDS);
    natsOptions_SetPingInterval(options, PING_MS);
    natsOptions_SetMaxPingsOut(
        options, client->hooks->expects_heartbeats ? MAX_PINGS_WITH_HEARTBEATS : MAX_PINGS);
    natsOptions_SetWriteDeadline(options, WRITE_MS);
    natsOptions_SetErrorHandler(options, ignore_error, NULL);
    natsOptions_SetSendAsap(options, client->hooks->is_unbuffered);
    natsOptions_UseGlobalMessageDelivery(options, client->hooks->keeps_order);
    return (status == NATS_OK || FAIL(&attempt->cause, "%s", nats_cause(status).text)) &&
           nats_login_apply(client->login, certificate_host(client, attempt->peer).host, options,
                            &attempt->cause);
}

static AttemptResult explain_failure(const NatsClient *client, natsStatus status, Attempt *attempt)
{
    Problem *cause = &attempt->cause, library_cause = nats_cause(status);
    switch (status) {
    case NATS_NO_SERVER:
        return ATTEMPT_UNREACHABLE;
    case NATS_TIMEOUT:
        problem_set(cause, "no NATS server answers within %d s", ACCEPT_SECONDS);
        return ATTEMPT_NO_ANSWER;
    case NATS_SECURE_CONNECTION_WANTED:
        problem_set(cause, "the server has no TLS; turn that on, or remove `tls`");
        return ATTEMPT_REFUSED;
    case NATS_SSL_ERROR:
        problem_set(cause,
                    "%s; the server's certificate must name %s, and come from the authority in "
                    "`tls.ca_file`",
                    library_cause.text, certificate_host(client, attempt->peer).host);
        return ATTEMPT_REFUSED;
    case NATS_CONNECTION_CLOSED:
    case NATS_IO_ERROR:
    case NATS_PROTOCOL_ERROR:
        problem_set(cause, "the handshake failed (%s); check that the peer is a NATS server",
                    library_cause.text);
        return ATTEMPT_CLOSED;
    default:
        problem_set(cause, "%s; check the credentials", library_cause.text);
        return ATTEMPT_REFUSED;
    }
}

static void learn_servers(natsConnection *connection, Names *peers)
{
    char **urls = NULL;
    int count = 0;
    natsConnection_GetDiscoveredServers(connection, &urls, &count);
    for (int k = 0; k < count; k++) {
        const char *scheme_end = strstr(urls[k], "://");
        const char *server = scheme_end ? scheme_end + strlen("://") : urls[k];
        if (peers->count < MAX_SERVERS && is_host_port(server))
            names_add(peers, text_of(server));
        free(urls[k]);
    }
    free(urls);
}

bool nats_is_denied(natsConnection *connection, Problem *cause)
{
    const char *text = NULL;
    if (natsConnection_GetLastError(connection, &text) != NATS_NOT_PERMITTED)
        return false;
    problem_set(cause, "%s; allow that in the server's permissions", text);
    return true;
}

/* Makes the connection available to borrowers. With null, waits until all have given it back. */
static void share_connection(NatsClient *client, natsConnection *connection)
{
    pthread_mutex_lock(&client->lock);
    client->connection = connection;
    while (!connection && client->borrowers > 0)
        pthread_cond_wait(&client->returned, &client->lock);
    pthread_mutex_unlock(&client->lock);
}

/* Detects missing heartbeats. It counts checks and not seconds, so that a time in which this
 * process was stopped is not held against the server. */
typedef struct {
    natsStatistics *statistics; /* null if no heartbeats are expected */
    uint64_t messages;
    int silent_checks;
    double due;
} SilenceTimer;

static bool is_silent(SilenceTimer *silence, natsConnection *connection)
{
    if (!silence->statistics || clock_now() < silence->due)
        return false;
    uint64_t before = silence->messages;
    natsConnection_GetStats(connection, silence->statistics);
    natsStatistics_GetCounts(silence->statistics, &silence->messages, NULL, NULL, NULL, NULL);
    silence->silent_checks = silence->messages == before ? silence->silent_checks + 1 : 0;
    silence->due = clock_now() + PING_MS / 1e3;
    return silence->silent_checks >= MAX_PINGS;
}

static AttemptResult serve_connection(NatsClient *client, natsConnection *connection,
                                      SilenceTimer *silence, Attempt *attempt)
{
    for (double denied_at = NAN; !natsConnection_IsClosed(connection);) {
        if (client->hooks->tick)
            client->hooks->tick(client->owner, connection);
        if (isnan(denied_at) && nats_is_denied(connection, &attempt->cause)) {
            denied_at = clock_now();
            link_change(client->link, LINK_REFUSED, attempt->cause.text);
        }
        struct pollfd items[] = {{client->wakeup, POLLIN, 0}, {attempt->stop, POLLIN, 0}};
        poll(items, 2, POLL_MS);
        wakeup_consume(client->wakeup);
        if (items[1].revents != 0 || clock_now() - denied_at > REFUSAL_SECONDS)
            return ATTEMPT_REFUSED;
        if (is_silent(silence, connection)) {
            problem_set(&attempt->cause, "%s", NO_ANSWER);
            return ATTEMPT_LOST;
        }
    }
    const char *text = NULL;
    problem_set(&attempt->cause, "%s",
                natsConnection_GetLastError(connection, &text) == NATS_STALE_CONNECTION
                    ? NO_ANSWER
                    : "the connection was lost");
    return ATTEMPT_LOST;
}

static AttemptResult begin_and_serve(NatsClient *client, natsConnection *connection,
                                     Attempt *attempt)
{
    natsStatus status =
        client->hooks->begin ? client->hooks->begin(client->owner, connection) : NATS_OK;
    if (status == NATS_OK)
        status = natsConnection_FlushTimeout(connection, INT64_C(1000) * HANDSHAKE_SECONDS);
    if (status != NATS_OK) {
        attempt->cause = nats_cause(status);
        return ATTEMPT_NO_ANSWER;
    }
    if (nats_is_denied(connection, &attempt->cause))
        return ATTEMPT_REFUSED;
    share_connection(client, connection);
    link_change(client->link, LINK_UP, "");
    SilenceTimer silence = {0};
    if (client->hooks->expects_heartbeats)
        natsStatistics_Create(&silence.statistics);
    AttemptResult result = serve_connection(client, connection, &silence, attempt);
    natsStatistics_Destroy(silence.statistics);
    return result;
}

static AttemptResult run_attempt(void *owner, Attempt *attempt)
{
    NatsClient *client = owner;
    natsOptions *options = NULL;
    natsConnection *connection = NULL;
    natsStatus status = natsOptions_Create(&options);
    AttemptResult result = ATTEMPT_REFUSED;
    if (status != NATS_OK) {
        attempt->cause = nats_cause(status);
    } else if (set_options(client, attempt, options)) {
        status = natsConnection_Connect(&connection, options);
        result = status == NATS_OK ? begin_and_serve(client, connection, attempt)
                                   : explain_failure(client, status, attempt);
    }
    if (connection) {
        learn_servers(connection, attempt->peers);
        natsConnection_Close(connection);
        if (client->hooks->end)
            client->hooks->end(client->owner);
        share_connection(client, NULL);
    }
    natsConnection_Destroy(connection);
    natsOptions_Destroy(options);
    return result;
}

NatsClient *nats_client_open(const Endpoint *endpoint, const NatsHooks *hooks, void *owner,
                             Link *link, Problem *problem)
{
    NatsClient *client = allocate(1, sizeof *client);
    *client = (NatsClient){hooks, owner, link, .configured = split_servers(endpoint->address),
                           .wakeup = wakeup_create(problem)};
    pthread_mutex_init(&client->lock, NULL);
    pthread_cond_init(&client->returned, NULL);
    if (client->wakeup >= 0 && (client->login = nats_login_create(endpoint, problem)) &&
        (client->dialer =
             dialer_start_among(link, &client->configured, run_attempt, client, problem)))
        return client;
    nats_client_close(client);
    return NULL;
}

void nats_client_stop(NatsClient *client)
{
    if (!client)
        return;
    dialer_stop(client->dialer);
    client->dialer = NULL;
}

void nats_client_close(NatsClient *client)
{
    if (!client)
        return;
    nats_client_stop(client);
    nats_login_destroy(client->login);
    names_free(&client->configured);
    if (client->wakeup >= 0)
        close(client->wakeup);
    pthread_cond_destroy(&client->returned);
    pthread_mutex_destroy(&client->lock);
    free(client);
}

void nats_client_wake(NatsClient *client)
{
    wakeup_signal(client->wakeup);
}

natsConnection *nats_client_borrow(NatsClient *client)
{
    pthread_mutex_lock(&client->lock);
    natsConnection *connection = client->connection;
    client->borrowers += connection != NULL;
    pthread_mutex_unlock(&client->lock);
    return connection;
}

void nats_client_give_back(NatsClient *client)
{
    pthread_mutex_lock(&client->lock);
    if (--client->borrowers == 0)
        pthread_cond_broadcast(&client->returned);
    pthread_mutex_unlock(&client->lock);
}

bool nats_client_publish(NatsClient *client, const char *subject, Text payload)
{
    natsConnection *connection = nats_client_borrow(client);
    if (!connection)
        return false;
    natsStatus status =
        natsConnection_Publish(connection, subject, payload.data, (int)payload.size);
    nats_client_give_back(client);
    return status == NATS_OK;
}
