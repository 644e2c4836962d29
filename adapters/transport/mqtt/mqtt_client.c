#include "mqtt_client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "adapters/os/clock.h"
#include "adapters/os/secret.h"
#include "adapters/os/unique_id.h"
#include "adapters/transport/login.h"

/* The client gives up after two keepalive periods of silence. The broker publishes the last will
 * after one and a half. */
enum { KEEPALIVE_SECONDS = 5 };

enum { POLL_MS = 250, HANDSHAKE_POLL_MS = 20, NO_CONNACK = -1, STOPPED = -1000 };

static void on_connect(struct mosquitto *mosquitto, void *data, int code)
{
    ((MqttClient *)data)->connack = code;
    /* With a log callback set, the library would format a line for every message. */
    mosquitto_log_callback_set(mosquitto, NULL);
}

static void on_log(struct mosquitto *mosquitto, void *data, int level, const char *line)
{
    (void)mosquitto;
    MqttClient *client = data;
    if (level == MOSQ_LOG_ERR && client->first_error.text[0] == '\0')
        problem_set(&client->first_error, "%s", line);
}

static bool create_mosquitto(MqttClient *client, Problem *problem)
{
    client->connack = NO_CONNACK;
    client->first_error.text[0] = '\0';
    void *tls = client->tls ? tls_context(client->tls, problem) : NULL;
    if (client->tls && !tls)
        return false;
    struct mosquitto *mosquitto = client->mosquitto = mosquitto_new(client->id, true, client);
    if (!mosquitto)
        return FAIL(problem, "cannot create an MQTT client: %s", strerror(errno));
    mosquitto_int_option(mosquitto, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(mosquitto, on_connect);
    mosquitto_log_callback_set(mosquitto, on_log);
    int result = mosquitto_username_pw_set(mosquitto, client->username, client->password);
    if (result == MOSQ_ERR_SUCCESS && tls) {
        mosquitto_int_option(mosquitto, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
        result = mosquitto_void_option(mosquitto, MOSQ_OPT_SSL_CTX, tls);
    }
    if (result == MOSQ_ERR_SUCCESS)
        return true;
    mosquitto_destroy(mosquitto);
    return FAIL(problem, "cannot set the MQTT client up: %s", mosquitto_strerror(result));
}

/* Waits for the socket, and then reads and writes once. This replaces mosquitto_loop, which spins
 * during a TLS handshake, and does not notice a socket that dies during one. */
static int poll_connection(MqttClient *client, int stop)
{
    struct mosquitto *mosquitto = client->mosquitto;
    bool has_connack = client->connack != NO_CONNACK;
    short wanted = has_connack && mosquitto_want_write(mosquitto) ? POLLOUT : 0;
    struct pollfd items[] = {{mosquitto_socket(mosquitto), (short)(wanted | POLLIN | POLLRDHUP), 0},
                             {client->wakeup, POLLIN, 0},
                             {stop, POLLIN, 0}};
    poll(items, 3, has_connack ? POLL_MS : HANDSHAKE_POLL_MS);
    if (items[2].revents != 0)
        return STOPPED;
    if (items[1].revents != 0)
        eventfd_read(client->wakeup, &(eventfd_t){0});
    int unread = 0, result = MOSQ_ERR_SUCCESS;
    if ((items[0].revents & (POLLRDHUP | POLLHUP | POLLERR)) &&
        (ioctl(items[0].fd, FIONREAD, &unread) != 0 || unread == 0))
        return MOSQ_ERR_CONN_LOST;
    if (!has_connack || (items[0].revents & POLLIN))
        result = mosquitto_loop_read(mosquitto, 1);
    if (result == MOSQ_ERR_SUCCESS && mosquitto_want_write(mosquitto))
        result = mosquitto_loop_write(mosquitto, 1);
    return result == MOSQ_ERR_SUCCESS && has_connack ? mosquitto_loop_misc(mosquitto) : result;
}

/* Drops the full stop from the library's text, since a cause is part of a longer sentence. */
static void set_cause(Problem *cause, const char *sentence)
{
    size_t size = strlen(sentence);
    problem_set(cause, "%.*s", (int)size - (size > 0 && sentence[size - 1] == '.'), sentence);
}

static AttemptResult explain_failure(MqttClient *client, int result, Problem *cause)
{
    if (client->connack > 0) {
        set_cause(cause, mosquitto_connack_string(client->connack));
        return ATTEMPT_REFUSED;
    }
    if (client->connack == 0) {
        set_cause(cause, result == MOSQ_ERR_KEEPALIVE ? "the broker has stopped answering"
                                                      : mosquitto_strerror(result));
        return ATTEMPT_LOST;
    }
    if (client->first_error.text[0] != '\0' || result == MOSQ_ERR_PROTOCOL) {
        set_cause(cause, client->first_error.text[0] ? client->first_error.text
                                                     : mosquitto_strerror(result));
        return ATTEMPT_REFUSED;
    }
    problem_set(cause, "the connection was closed during the handshake; check that the peer is an "
                       "MQTT broker, and that both sides or neither use TLS");
    return ATTEMPT_CLOSED;
}

static AttemptResult serve_connection(MqttClient *client, Attempt *attempt)
{
    int result = MOSQ_ERR_SUCCESS;
    double give_up = clock_now() + HANDSHAKE_SECONDS;
    while ((result = poll_connection(client, attempt->stop)) == MOSQ_ERR_SUCCESS) {
        if (client->connack == 0)
            client->hooks->tick(client->owner);
        else if (clock_now() > give_up)
            return attempt_not_answered(attempt);
    }
    return explain_failure(client, result, &attempt->cause);
}

static AttemptResult connect_and_serve(MqttClient *client, Attempt *attempt)
{
    HostPort numbers = socket_address_numbers(attempt->address);
    int result =
        mosquitto_connect_async(client->mosquitto, numbers.host, numbers.port, KEEPALIVE_SECONDS);
    /* With TLS, libmosquitto 2.0.21 reports a closed port as a TLS error, and logs no reason. */
    if (result != MOSQ_ERR_SUCCESS)
        return result == MOSQ_ERR_ERRNO || client->first_error.text[0] == '\0'
                   ? ATTEMPT_UNREACHABLE
                   : explain_failure(client, result, &attempt->cause);
    struct pollfd items[] = {{mosquitto_socket(client->mosquitto), POLLOUT, 0},
                             {attempt->stop, POLLIN, 0}};
    poll(items, 2, 1000 * ACCEPT_SECONDS);
    if (items[0].revents == 0)
        return attempt_not_accepted(attempt);
    return items[0].revents & POLLHUP ? ATTEMPT_UNREACHABLE : serve_connection(client, attempt);
}

static AttemptResult run_attempt(void *owner, Attempt *attempt)
{
    MqttClient *client = owner;
    if (!create_mosquitto(client, &attempt->cause))
        return ATTEMPT_REFUSED;
    client->hooks->prepare(client->owner);
    AttemptResult outcome = connect_and_serve(client, attempt);
    if (outcome == ATTEMPT_REFUSED && client->tls)
        tls_explain_refusal(client->tls, &attempt->cause);
    bool is_done = !client->hooks->disconnected || client->hooks->disconnected(client->owner);
    if (is_done && client->is_stopping && client->connack == 0)
        mosquitto_disconnect(client->mosquitto);
    mosquitto_destroy(client->mosquitto);
    return outcome;
}

bool mqtt_client_open(MqttClient *client, const Endpoint *endpoint, const MqttHooks *hooks,
                      void *owner, Link *link, Problem *problem)
{
    mosquitto_lib_init();
    *client = (MqttClient){hooks, owner, link, .wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    if (client->wakeup < 0)
        return FAIL(problem, "cannot create an eventfd: %s", strerror(errno));
    HostPort peer = {"", 0};
    host_port_parse(endpoint->address, &peer);
    const char *username = endpoint_get(endpoint, &SETTING_USERNAME),
               *password_file = endpoint_get(endpoint, &SETTING_PASSWORD_FILE);
    client->username = username ? string_copy(username) : NULL;
    if (password_file && !username)
        return FAIL(problem, "an MQTT password needs a user; give --username");
    /* All connections use one client id, so each ends the one before, whose will and messages then
     * cannot arrive late. The id is random, since two monitors with the same id would disconnect
     * each other. */
    snprintf(client->id, sizeof client->id, "skoro%s", unique_id().text);
    if ((password_file && !(client->password = secret_read(password_file, problem))) ||
        (endpoint_has(endpoint, &SETTING_TLS) &&
         !(client->tls = tls_create(endpoint, peer.host, problem))))
        return false;
    client->dialer = dialer_start(link, endpoint->address, run_attempt, client, problem);
    return client->dialer != NULL;
}

void mqtt_client_close(MqttClient *client)
{
    if (!client->hooks)
        return;
    client->is_stopping = true;
    dialer_stop(client->dialer);
    tls_destroy(client->tls);
    secret_free(client->password);
    free(client->username);
    if (client->wakeup >= 0)
        close(client->wakeup);
    mosquitto_lib_cleanup();
}

void mqtt_client_wake(MqttClient *client)
{
    eventfd_write(client->wakeup, 1);
}
